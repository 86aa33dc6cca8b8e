/** Turns ids into references. What cannot be linked is reported and left out. */
import { isName, limits, type Steps } from '@millrace/contracts';
import { rulesOf } from '@millrace/dialects';
import { isActivity } from '../kinds';
import type { Described, ProcessDescription } from '../model/description';
import type { Flow, Process } from '../model/process';
import { linkCompensation } from './compensation';
import type { Report } from './report';
import { entriesOf, isOnePerKey, triggeredStartsOf } from './starts';
import {
  emptyContents,
  toUnlinked,
  triggersOf,
  type UnlinkedContents,
  type UnlinkedElement,
} from './unlinked';

type ElementsById = ReadonlyMap<string, UnlinkedElement>;
type Catchers = ReadonlyMap<string, ReadonlySet<UnlinkedElement>>;

export function* link(description: ProcessDescription, report: Report): Steps<Process> {
  const isNew = idChecker(report);
  isNew(description);
  const elements = new Map<string, UnlinkedElement>();
  for (const each of description.elements) {
    if (isNew(each)) elements.set(each.id, toUnlinked(each));
    yield 0;
  }
  const contents = emptyContents();
  for (const element of elements.values()) {
    element.parent = elements.get(element.parentId ?? '');
    (element.parent?.contents ?? contents).elements.push(element);
  }

  const flows = new Map<string, Flow>();
  for (const each of description.flows) {
    yield 0;
    if (!isNew(each)) continue;
    const { id, name, line, condition, listeners, sourceId, targetId } = each;
    const source = elements.get(sourceId);
    const target = elements.get(targetId);
    if (!source || !target) {
      const missing = source ? targetId : sourceId;
      report.fault(each, `The process has no element "${missing}". Connect both ends of the flow.`);
    } else if (source.parent !== target.parent) {
      report.fault(each, 'The flow crosses the border of a sub-process. End it at the border.');
    } else {
      const flow = { id, name, line, source, target, condition, listeners };
      flows.set(id, flow);
      source.outgoing.push(flow);
      target.incoming.push(flow);
    }
  }

  const catchers = catchersByLink(elements);
  for (const element of elements.values()) {
    linkDefaultFlow(element, report);
    linkHost(element, elements, report);
    linkTriggers(element, catchers, elements, report);
    yield 0;
  }
  yield* linkCompensation(elements, description.associations, report);
  finish(contents);
  for (const element of elements.values()) {
    if (element.contents.elements.length > 0) finish(element.contents);
  }

  const rules = rulesOf(report.chosen.dialect);
  const triggeredStarts = triggeredStartsOf(contents.elements);
  return {
    key: description.id,
    name: description.name,
    versionTag: description.versionTag,
    scripts: description.scripts,
    isOnePerKey: isOnePerKey(description, triggeredStarts, rules),
    rules,
    ...startVariablesOf(description),
    listeners: description.listeners,
    listensToInterruptions: [description, ...description.elements].some(
      ({ listeners }) => listeners?.interruption ?? listeners?.termination ?? listeners?.delete,
    ),
    elements,
    flows,
    contents,
    triggeredStarts,
    batchActivities: [...elements.values()].filter((each) => each.batch),
  };
}

function startVariablesOf({
  initialVariables = {},
  elements,
}: ProcessDescription): Pick<Process, 'initialVariables' | 'initiator'> {
  const [initiator] = elements.flatMap(
    (each) => (each.kind === 'startEvent' && each.initiator) || [],
  );
  return {
    initialVariables: Object.keys(initialVariables).length > 0 ? initialVariables : undefined,
    initiator,
  };
}

function idChecker(report: Report): (described: Described) => boolean {
  const ids = new Set<string>();
  return (described) => {
    report.takeFindings(described);
    const { id } = described;
    if (id === '') report.fault(described, 'The element has no id. Give it one.');
    else if (ids.has(id)) report.fault(described, 'This id is used twice. Give each its own.');
    else if (!isName(id)) {
      report.fault(described, `The id is too long. Use at most ${limits.nameLength} characters.`);
    }
    const isNew = id !== '' && !ids.has(id);
    ids.add(id);
    return isNew;
  };
}

function linkDefaultFlow(element: UnlinkedElement, report: Report): void {
  if (element.defaultFlowId === undefined) return;
  element.defaultFlow = element.outgoing.find((flow) => flow.id === element.defaultFlowId);
  if (element.defaultFlow) return;
  const problem = `The default flow "${element.defaultFlowId}" does not leave this element.`;
  report.fault(element, `${problem} Choose one that does.`);
}

function linkHost(element: UnlinkedElement, elements: ElementsById, report: Report): void {
  if (element.kind !== 'boundaryEvent') return;
  const host = elements.get(element.hostId);
  if (host?.kind === 'eventSubProcess') {
    report.fault(
      element,
      `"${host.id}" is an event sub-process, which cannot have a boundary event. ` +
        'Put its contents in a sub-process inside it, and attach the event to that.',
    );
  } else if (!host || !isActivity(host)) {
    report.fault(element, 'The boundary event is not attached to an activity. Attach it to one.');
  } else if (host.parent !== element.parent) {
    report.fault(element, `The boundary event is not at the level of "${host.id}". Move it there.`);
  } else {
    element.host = host;
    host.boundaryEvents.push(element);
  }
}

function linkTriggers(
  element: UnlinkedElement,
  catchers: Catchers,
  elements: ElementsById,
  report: Report,
): void {
  for (const trigger of triggersOf(element)) {
    if (trigger.type === 'link' && element.kind === 'intermediateThrowEvent') {
      const targets = [...(catchers.get(linkKey(element, trigger.name)) ?? [])];
      element.linkTarget = targets[0];
      if (targets.length === 1) continue;
      const problem = `${targets.length} events at this level catch the link "${trigger.name}".`;
      report.fault(element, `${problem} There must be exactly one.`);
    } else if (trigger.type === 'email' && trigger.replyTo !== undefined) {
      const sender = elements.get(trigger.replyTo);
      if (sender && 'job' in sender && sender.job) sender.awaitsReply = true;
      else {
        report.fault(element, `"${trigger.replyTo}" sends no mail. Name the send task in replyTo.`);
      }
    }
  }
}

/** A link connects events in the same scope. */
function linkKey(element: UnlinkedElement, name: string): string {
  return JSON.stringify([element.parent?.id, name]);
}

function catchersByLink(elements: ElementsById): Catchers {
  const catchers = new Map<string, Set<UnlinkedElement>>();
  for (const element of elements.values()) {
    if (element.kind !== 'intermediateCatchEvent') continue;
    for (const trigger of element.triggers) {
      if (trigger.type !== 'link') continue;
      const key = linkKey(element, trigger.name);
      catchers.set(key, (catchers.get(key) ?? new Set<UnlinkedElement>()).add(element));
    }
  }
  return catchers;
}

function finish(contents: UnlinkedContents): void {
  contents.entries = entriesOf(contents.elements);
  contents.handlerStarts = contents.elements
    .filter((each) => each.kind === 'eventSubProcess')
    .flatMap((each) => each.contents.elements)
    .filter((each) => each.kind === 'startEvent');
}
