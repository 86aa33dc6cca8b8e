import { parseSchedule } from '@millrace/schedule';
import type { Expression } from '../expressions/expression';
import { textOf } from '../expressions/values';
import { isActivity } from '../kinds';
import type { CatchingElement, Element, Process } from '../model/process';
import type { Trigger } from '../model/trigger';
import type { Report } from './report';
import { instantiatingTriggersOf } from './starts';
import { hasTrigger, triggersOf } from './unlinked';

const AWAITED = ['message', 'signal', 'timer', 'conditional'] as const;
const THROWN = ['message', 'signal', 'escalation', 'compensation'] as const;

/** The triggers that the standard allows in each position. */
const ALLOWED = {
  'start a process': AWAITED,
  'start a plain sub-process': [],
  'start an event sub-process': [...AWAITED, 'email', 'error', 'escalation', 'compensation'],
  'be caught in the flow': [...AWAITED, 'email', 'link'],
  'be a boundary event': [...AWAITED, 'email', 'error', 'escalation', 'compensation', 'cancel'],
  'be thrown in the middle of a flow': [...THROWN, 'link'],
  'end a flow': [...THROWN, 'error', 'cancel', 'terminate'],
} satisfies Record<string, readonly Trigger['type'][]>;

type Position = keyof typeof ALLOWED;

function positionOf({ kind, parent }: Element): Position | undefined {
  if (kind === 'intermediateCatchEvent') return 'be caught in the flow';
  if (kind === 'boundaryEvent') return 'be a boundary event';
  if (kind === 'intermediateThrowEvent') return 'be thrown in the middle of a flow';
  if (kind === 'endEvent') return 'end a flow';
  if (kind !== 'startEvent') return undefined;
  if (!parent) return 'start a process';
  const isHandler = parent.kind === 'eventSubProcess';
  return isHandler ? 'start an event sub-process' : 'start a plain sub-process';
}

export function validateEvent(event: Element, process: Process, report: Report): void {
  const position = positionOf(event);
  if (!position) return;
  const triggers = triggersOf(event);
  const allowed: readonly string[] = ALLOWED[position];
  const needsTrigger = allowed.includes('email');
  if (needsTrigger && triggers.length === 0) {
    report.fault(event, 'The event waits for nothing. Choose what it catches.');
  }
  for (const trigger of triggers) {
    if (allowed.includes(trigger.type)) validateTrigger(event, trigger, process, report);
    else report.fault(event, `No ${trigger.type} event can ${position}. Choose another type.`);
  }

  const moving = ['error', 'escalation', 'compensation', 'cancel', 'terminate', 'link'];
  const count = triggers.filter((each) => moving.includes(each.type)).length;
  if ('needsAll' in event && event.needsAll && count > 0) {
    const remedy = 'Keep only messages, signals, timers and conditions.';
    report.fault(
      event,
      `A parallel multiple event cannot combine this trigger with others. ${remedy}`,
    );
  } else if (!('needsAll' in event) && count > 1) {
    const remedy = 'Throw them one after the other.';
    report.fault(
      event,
      `Besides messages and signals, an event can throw only one trigger. ${remedy}`,
    );
  } else if ('job' in event && event.job && triggers.length > 0) {
    const remedy = 'Throw the other triggers from a separate event.';
    report.fault(
      event,
      `An event whose message is sent by a worker cannot throw anything else. ${remedy}`,
    );
  }
}

function validateTrigger(event: Element, trigger: Trigger, process: Process, report: Report): void {
  const isCatching = 'needsAll' in event;
  const endsActivity = trigger.type === 'error' || trigger.type === 'cancel';
  if (endsActivity && 'interrupts' in event && !event.interrupts) {
    report.fault(event, `Every ${trigger.type} event interrupts. Make this one interrupting.`);
  }
  switch (trigger.type) {
    case 'error':
    case 'escalation':
      if (isCatching && trigger.code && trigger.code.constant === undefined) {
        report.fault(event, 'The code to catch is an expression. Write the code itself.');
      }
      break;
    case 'signal':
      if (isCatching && event.kind !== 'startEvent' && trigger.name.text.startsWith('@')) {
        report.warn(
          event,
          'A signal that begins with "@" only starts processes. Use another name.',
        );
      }
      break;
    case 'cancel':
      validateCancel(event, report);
      break;
    case 'compensation':
      if (!isCatching && trigger.activityId !== undefined) {
        validateVisible(
          event,
          process.elements.get(trigger.activityId),
          trigger.activityId,
          report,
        );
      }
  }
}

function validateCancel(event: Element, report: Report): void {
  if (event.kind === 'boundaryEvent') {
    if (!event.host || event.host.kind === 'transaction') return;
    return report.fault(event, 'Only a transaction can be cancelled. Attach the event to one.');
  }
  let scope = event.parent;
  while (scope && scope.kind !== 'transaction') scope = scope.parent;
  if (!scope) report.fault(event, 'Only a transaction can be cancelled. Move the event into one.');
  else if (!scope.boundaryEvents.some((each) => hasTrigger(each, 'cancel'))) {
    const remedy = `Attach a cancel boundary event to "${scope.id}".`;
    report.warn(event, `No token leaves the transaction once it is cancelled. ${remedy}`);
  }
}

function validateVisible(
  event: Element,
  activity: Element | undefined,
  id: string,
  report: Report,
): void {
  const levels = [event.parent];
  if (event.parent?.kind === 'eventSubProcess') levels.push(event.parent.parent);
  if (activity && isActivity(activity) && levels.includes(activity.parent)) return;
  report.fault(
    event,
    `"${id}" cannot be compensated from here. Name an activity in the same process or sub-process as this event.`,
  );
}

/** No instance exists before the start, so the start's expressions must not depend on one. */
export function validateProcessStart(start: CatchingElement, report: Report): void {
  if (start.needsAll && start.kind !== 'startEvent') {
    const remedy = 'Make it a start event, or make the gateway parallel.';
    report.fault(
      start,
      `After a gateway, a parallel multiple event cannot start a process. ${remedy}`,
    );
  }
  const instantiating = instantiatingTriggersOf(start);
  const [first] = instantiating;
  const isLate = (trigger: Trigger): boolean =>
    trigger.type !== 'conditional' && !instantiating.includes(trigger);
  if (first && start.triggers.some(isLate)) {
    const firstTrigger =
      first.type === 'message' ? 'one of its messages' : `its first ${first.type}`;
    report.warn(
      start,
      `An instance begins on ${firstTrigger}, and only then waits for signals and timers. ` +
        'Use messages for what can come in any order.',
    );
  }
  const atDeployment = (expression: Expression): string | undefined => {
    const [name] = expression.names;
    if (name !== undefined) {
      report.fault(
        start,
        `Before an instance starts there is no variable "${name}". Use a literal.`,
      );
      return undefined;
    }
    const result = expression.evaluate({ instanceId: '', now: 0, get: () => undefined });
    if (result.ok) return textOf(result.value) ?? '';
    if (start.findings.length === 0) report.fault(start, result.problem.message);
    return undefined;
  };

  for (const trigger of first ? instantiating : start.triggers) {
    if (trigger.type === 'message' || trigger.type === 'signal') atDeployment(trigger.name);
    else if (trigger.type === 'timer' && trigger.value.constant === undefined) {
      const text = atDeployment(trigger.value);
      const zone = trigger.isInServerZone ? 'UTC' : undefined;
      const schedule = text === undefined ? undefined : parseSchedule(trigger.form, text, zone);
      if (schedule && !schedule.ok) report.fault(start, schedule.problem.message);
    } else if (trigger.type === 'email' && start.kind !== 'startEvent') {
      report.fault(start, 'An e-mail cannot start a process. Start it with a message.');
    } else if (trigger.type === 'conditional' && trigger.condition.needs) {
      const remedy = 'Write the condition in FEEL, or in JUEL without Java calls.';
      report.fault(start, `No script or Java code can run before an instance starts. ${remedy}`);
    } else if (trigger.type === 'conditional' && !('records' in start && start.records)) {
      const remedy = 'Set millrace:recordType, or start it by hand while its condition holds.';
      report.warn(start, `This condition is never checked automatically. ${remedy}`);
    }
  }
}
