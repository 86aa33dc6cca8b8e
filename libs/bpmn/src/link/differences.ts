/** Warns at each element that would behave differently in the engine that its file was made for. */
import type { Steps } from '@millrace/contracts';
import { type RuleName, rulesOf } from '@millrace/dialects';
import type { Expression } from '../expressions/expression';
import type { Element, Process } from '../model/process';
import type { CodedTrigger, Trigger } from '../model/trigger';
import type { Report } from './report';

type Affects = (element: Element, process: Process, report: Report) => boolean;
type Checks = { readonly [Name in RuleName]?: Affects };

const BYTES_PER_WARNING = 400;
const TEMPORAL = /\b(date|time|duration|now|today)\s*\(|@"/;
const JUEL = /[$#]\{/;

/** What the model itself shows. The readers warn about the rules that they apply themselves. */
const BY_MODEL: Checks = {
  outputsAtUncaughtEscalation: (element, process) => throwsUncaught(element, process, 'escalation'),
  uncaughtError: (element, process) => throwsUncaught(element, process, 'error'),
  compensationOrder: (element) =>
    thrownBy(element).some(({ type }) => type === 'compensation' || type === 'cancel'),
  conditionalEventRepeats: (element) =>
    'interrupts' in element && !element.interrupts && catches(element, 'conditional'),
  loopCounterStart: ({ loop }, _, { chosen }) =>
    loop?.type === 'multiInstance' &&
    loop.firstCounter !== (rulesOf(chosen.origin).loopCounterStart === 'zero' ? 0 : 1),
  sequentialInstanceCount: (element) =>
    expressionsOf(element).some(({ names }) => names.includes('numberOfInstances')) &&
    enclosing(element).some(({ loop }) => loop?.type === 'multiInstance' && loop.isSequential),
  defaultDecisionResult: (element, _, { chosen }) =>
    element.kind === 'businessRuleTask' &&
    element.shape === undefined &&
    rulesOf(chosen.origin).defaultDecisionResult === 'resultList',
  decisionWithoutResultVariable: (element) =>
    element.kind === 'businessRuleTask' && element.resultVariable === undefined,
  singleEntryOfWideRow: (element) =>
    element.kind === 'businessRuleTask' &&
    (element.shape === 'singleEntry' || element.shape === 'collectEntries'),
};

/**
 * What depends on the data at run time, and so concerns most models. A file that only borrows
 * Camunda's syntax for topics and mappings gets none of these warnings.
 */
const BY_DATA: Checks = {
  outputsAtUncaughtEscalation: (element, process) =>
    element.kind === 'callActivity' &&
    element.returnsOnThrow &&
    !hasHandler(element, process, 'escalation'),
  uncaughtError: (element, process) =>
    (element.kind === 'serviceTask' || element.kind === 'callActivity') &&
    !hasHandler(element, process, 'error'),
  failedExpression: (element) => expressionsOf(element).length > 0,
  unsetVariableInCondition: ({ outgoing }) =>
    outgoing.some(({ condition }) => condition?.names.length),
  failedLabel: (element) => element.kind === 'userTask' && element.label !== undefined,
  messageRecipients: (element) => catches(element, 'message'),
  messageStartWithActiveKey: (element) =>
    element.kind === 'startEvent' && !element.parent && catches(element, 'message'),
  storedTemporal: (element) => storedBy(element).some(({ text }) => TEMPORAL.test(text)),
  timerDateWithoutOffset: (element) =>
    triggersOf(element).some(
      (each) => each.type === 'timer' && each.form === 'date' && !each.schedule,
    ),
  feel: (element) =>
    expressionsOf(element).some(({ text }) => !JUEL.test(text) && text.includes('(')),
};

export function* reportDifferences(process: Process, report: Report): Steps<void> {
  const { dialect, origin, namesItsTool } = report.chosen;
  if (origin === dialect || origin === 'millrace') return;
  const checks = [...Object.entries(BY_MODEL), ...(namesItsTool ? Object.entries(BY_DATA) : [])];
  for (const element of process.elements.values()) {
    const affecting = checks.filter(([, affects]) => affects(element, process, report));
    for (const [rule] of affecting) report.differs(element, rule as RuleName);
    yield affecting.length * BYTES_PER_WARNING;
  }
}

function triggersOf(element: Element): readonly Trigger[] {
  return 'triggers' in element ? element.triggers : [];
}

function thrownBy(element: Element): readonly Trigger[] {
  return 'needsAll' in element ? [] : triggersOf(element);
}

function catches(element: Element, type: Trigger['type']): boolean {
  return 'needsAll' in element && element.triggers.some((trigger) => trigger.type === type);
}

function throwsUncaught(element: Element, process: Process, type: CodedTrigger['type']): boolean {
  return thrownBy(element).some(
    (thrown) => thrown.type === type && !hasHandler(element, process, type, thrown.code),
  );
}

/** Without a code, only an event that catches everything counts. */
function hasHandler(
  element: Element,
  process: Process,
  type: CodedTrigger['type'],
  code?: Expression,
): boolean {
  const events = enclosing(element).flatMap(({ boundaryEvents, parent }) => [
    ...boundaryEvents,
    ...(parent ?? process).contents.handlerStarts,
  ]);
  return events.some(({ triggers }) =>
    triggers.some((each) => each.type === type && (!each.code || each.code.text === code?.text)),
  );
}

/** The element, and the sub-processes around it. */
function enclosing(element: Element): Element[] {
  return element.parent ? [element, ...enclosing(element.parent)] : [element];
}

function mappedBy({ inputs, outputs }: Element): Expression[] {
  return [...inputs, ...outputs].map(({ source }) => source);
}

function storedBy(element: Element): Expression[] {
  return element.kind === 'scriptTask' ? [element.script, ...mappedBy(element)] : mappedBy(element);
}

/** The mappings, script and conditions of an element whose values are not known at deployment. */
function expressionsOf(element: Element): Expression[] {
  const { loop, outgoing } = element;
  const ofLoop =
    loop?.type === 'multiInstance' ? [loop.completionCondition, loop.output?.element] : [];
  return [...storedBy(element), ...ofLoop, ...outgoing.map((flow) => flow.condition)].filter(
    (each): each is Expression => each !== undefined && each.constant === undefined,
  );
}
