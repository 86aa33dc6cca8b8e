import type { Common } from './description';

/** Keeps only an element's position in its process, for a rewrite that gives it a new kind. */
export function commonOf(element: Common): Common {
  const { id, name, line, tag, parentId, defaultFlowId, loop, batch } = element;
  const { startQuantity, completionQuantity, isForCompensation } = element;
  return {
    ...{ id, name, line, tag, parentId, defaultFlowId, loop, batch },
    ...{ startQuantity, completionQuantity, isForCompensation },
    findings: [],
    inputs: [],
    outputs: [],
    mergesResult: true,
  };
}
