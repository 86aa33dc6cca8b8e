import { type Json, limits } from '@millrace/contracts';
import type { Part } from '../fold/entries';
import type { StreamFold } from '../fold/stream-fold';
import type { VariableChanges } from '../fold/variable-rows';
import { withoutUnstorable } from '../jsonb';
import { elementTerm, termsOf } from '../terms';

/** A row of `history_streams`. Lists and objects are already text. */
export interface StreamRow {
  id: string;
  version: number;
  has_large_variables: boolean;
  terms: string;
  variables: string;
  element_ids: string | null;
  open_elements: string | null;
  ended: string;
}

/** What must be written for a stream. It does not refer to the fold, whose memory can be freed. */
export interface StreamRows {
  id: string;
  org_id: string;
  /** Undefined while the stream's replay is not finished. */
  row?: StreamRow;
  variables?: VariableChanges;
  parts: Part[];
}

const NO_VARIABLES: ReadonlyMap<string, Json> = new Map();

/** Takes what has changed in the fold since the last call. The result must be written. */
export function takeRows(fold: StreamFold): StreamRows {
  const { id, instance, orgId } = fold;
  const all = instance?.root.variables ?? NO_VARIABLES;
  const variables = fold.variables.takeChanges(all);
  const terms = termsOf(orgId, all);
  const elementIds = elementsWithTokens(fold);
  for (const elementId of elementIds) terms.push(elementTerm(orgId, elementId));
  const open = elementIds.length > 0 && fold.elements?.openElements.slice(0, limits.fanOut);
  const row: StreamRow = {
    id,
    version: fold.version,
    has_large_variables: variables.hasLarge,
    terms: `{${terms.join()}}`,
    variables: variables.inline,
    element_ids: open ? JSON.stringify(elementIds) : null,
    open_elements: open ? JSON.stringify(open) : null,
    ended: withoutUnstorable(fold.ended.latest),
  };
  return { id, org_id: orgId, row, variables, parts: fold.ended.takeFullParts() };
}

export function takeFullParts({ id, orgId, ended }: StreamFold): StreamRows {
  return { id, org_id: orgId, parts: ended.takeFullParts() };
}

function elementsWithTokens({ instance }: StreamFold): string[] {
  if (!instance || instance.tokens.size === 1) return [];
  const ids = new Set<string>();
  for (const { role, elementId } of instance.tokens.values()) {
    if (role === 'element' || role === 'loop') ids.add(elementId);
  }
  return [...ids];
}
