import type { Variables } from '@millrace/contracts';
import { localsOf, scopeNumber } from '../state/scopes';
import type { InstanceState, Token } from '../state/state';

export interface TokenQuery {
  elementId?: string;
  /** Only tokens with a higher number. */
  after: number;
  limit: number;
}

export interface TokenDetail {
  id: number;
  elementId: string;
  role: Exclude<Token['role'], 'process'>;
  scope?: number;
  index?: number;
  since: number;
  variables: Variables;
}

export interface TokenPage {
  items: TokenDetail[];
  total: number;
  hasMore: boolean;
}

/** The tokens at every level, by number. A page ends with the token that fills `maxBytes`. */
export function listTokens(state: InstanceState, query: TokenQuery, maxBytes: number): TokenPage {
  const matching = [...state.tokens.values()].filter(
    ({ role, elementId }) => role !== 'process' && elementId === (query.elementId ?? elementId),
  );
  const rest = matching.filter(({ id }) => id > query.after).sort((a, b) => a.id - b.id);
  const items: TokenDetail[] = [];
  let bytes = 0;
  for (const token of rest) {
    if (items.length >= query.limit || bytes >= maxBytes) break;
    items.push(detailOf(token));
    bytes += token.bytes;
  }
  return { items, total: matching.length, hasMore: items.length < rest.length };
}

function detailOf(token: Token): TokenDetail {
  const { id, elementId, index, since, parent } = token;
  const role = token.role as TokenDetail['role'];
  const scope = parent && scopeNumber(parent);
  return { id, elementId, role, scope, index, since, variables: localsOf(token) };
}
