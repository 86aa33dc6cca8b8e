import type { Common, ElementKind } from './description';

const SCOPES: ReadonlySet<ElementKind> = new Set([
  'subProcess',
  'eventSubProcess',
  'transaction',
  'adHocSubProcess',
]);

const TASKS: ReadonlySet<ElementKind> = new Set([
  'task',
  'serviceTask',
  'sendTask',
  'receiveTask',
  'userTask',
  'scriptTask',
  'businessRuleTask',
]);

export function isScope(element: { kind: ElementKind }): boolean {
  return SCOPES.has(element.kind);
}

export function isActivity(element: { kind: ElementKind }): boolean {
  return TASKS.has(element.kind) || element.kind === 'callActivity' || isScope(element);
}

/** An element's place in its process and nothing more, for a rewrite that gives it a new kind. */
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
