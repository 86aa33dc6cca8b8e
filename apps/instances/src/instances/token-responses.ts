import { memoryLimits } from '@millrace/capacity';
import type { api } from '@millrace/contracts';
import { type InstanceState, listTokens, type TokenQuery } from '@millrace/engine';
import { isoTime } from '@millrace/platform';

export function toTokenList(state: InstanceState, query: TokenQuery): api.List<api.TokenDetail> {
  const { items, total, hasMore } = listTokens(state, query, memoryLimits.page);
  return {
    items: items.map(({ id, elementId, role, scope, index, since, variables }) => ({
      id: String(id),
      element_id: elementId,
      kind: role,
      scope: scope === undefined ? null : String(scope),
      index: index ?? null,
      since: isoTime(since),
      variables,
    })),
    total,
    next_cursor: hasMore ? String(items.at(-1)?.id) : null,
  };
}
