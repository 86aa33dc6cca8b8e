import {
  type CatchingElement,
  type ConditionalTrigger,
  type Element,
  instantiatingTriggersOf,
  type Process,
} from '@millrace/bpmn';
import {
  type InstanceCommand,
  type Refusal,
  refuse,
  type SubscriptionWait,
  type Variables,
} from '@millrace/contracts';
import { run } from '../lifecycle/run';
import { applyStartAt, planStartAt } from '../modification/modify';
import { restoreTokens, resumeTokens } from '../modification/restore';
import { holdsIfSet, scopeOf } from '../step/evaluate';
import { IncidentCause } from '../step/incident-cause';
import type { Step } from '../step/step';
import { unlessEmpty } from '../step/variables';
import { recordsTopicOf } from '../triggers/records-topic';
import { startIdOf } from './start-triggers';

type Start = Extract<InstanceCommand, { type: 'start' }>;

export function start(step: Step, command: Start): Refusal | undefined {
  const { process, state } = step;
  if (state.version > 0) {
    return refuse('conflict', 'INSTANCE_EXISTS', `The instance "${state.id}" has already started.`);
  }
  const placements = command.startAt && planStartAt(step, command.startAt);
  if (placements && 'ok' in placements) return placements;
  const { restart } = command;
  const event = placements || restart?.positions ? undefined : startEventOf(step, command);
  if (event && 'ok' in event) return event;

  const { definitionId, parent, target } = command;
  const identity = { definitionId, processKey: process.key };
  step.causation = command.chain;
  if (event && recordsTopicOf(event) && !target) {
    step.emit({ type: 'RecordsRequested', elementId: event.id, ...identity });
  } else {
    step.emit({
      type: 'InstanceStarted',
      ...identity,
      startEventId: event?.id,
      trigger:
        (restart ? restart.startTrigger : event && occurredTrigger(event, command)) || undefined,
      businessKey: command.businessKey,
      variables: unlessEmpty(firstVariablesOf(process, command)),
      parentId: parent?.instanceId,
      callId: parent?.callId,
      target,
    });
  }
  if (restart) {
    const { sourceId, sourceVersion } = restart;
    step.emit({ type: 'InstanceRestarted', sourceId, sourceVersion });
  }
  if (target) subscribe(step, { topic: 'record', name: target.type, key: target.id });
  // A called instance only inherits its business key.
  if (process.isOnePerKey && command.businessKey && !parent) {
    subscribe(step, { topic: 'key', name: process.key, key: command.businessKey });
  }
  if (restart?.positions) {
    restoreTokens(step, restart.positions);
    resumeTokens(step, restart.positions);
  } else if (placements) applyStartAt(step, placements);
  else if (!runsStartListeners(step)) run(step, state.root, 'perform');
  return undefined;
}

function runsStartListeners(step: Step): boolean {
  const { process, state, engine } = step;
  if (!process.listeners || state.listsRecords) return false;
  return engine.listeners.beforeWork(step, state.root, 'perform');
}

function firstVariablesOf(
  { initialVariables, initiator }: Process,
  command: Start,
): Variables | undefined {
  if (!initialVariables && initiator === undefined) return command.variables;
  const starter = initiator !== undefined && { [initiator]: command.initiator ?? null };
  return { ...initialVariables, ...starter, ...command.variables };
}

/** Opens a subscription that lasts as long as the instance. */
function subscribe(step: Step, subject: Pick<SubscriptionWait, 'topic' | 'name' | 'key'>): void {
  step.emit({
    type: 'SubscriptionOpened',
    elementId: step.process.key,
    token: step.state.root.id,
    subscriptionId: step.nextWaitId(),
    ...subject,
  });
}

/** Returns undefined for the none start event, which has no trigger. */
function startEventOf(step: Step, command: Start): CatchingElement | Refusal | undefined {
  const { key, contents, triggeredStarts } = step.process;
  const { startEventId } = command;
  if (startEventId !== undefined) {
    if (contents.entries.some((each) => each.id === startEventId)) return undefined;
    const event = triggeredStarts.find(
      (each) => each.id === startEventId || occurredTrigger(each, command) !== undefined,
    );
    // The condition held when the instance that is restarted began.
    if (event && command.restart) return event;
    if (event) return whyConditionUnmet(step, event, command) ?? event;
    const message = `The process "${key}" has no start event "${startEventId}".`;
    return refuse('notFound', 'START_EVENT_NOT_FOUND', message);
  }
  if (contents.entries.length > 0) return undefined;

  const fitsTarget = ({ records }: Element<'startEvent'>): boolean =>
    !records || records.type === command.target?.type;
  const listing = triggeredStarts.find(
    (each) => each.kind === 'startEvent' && each.records?.topic && fitsTarget(each),
  );
  if (listing) return listing;
  const conditional = triggeredStarts.filter(
    (each) => each.kind === 'startEvent' && fitsTarget(each) && conditionsOf(each).length > 0,
  );
  const [first] = conditional;
  if (first) {
    return (
      conditional.find((each) => !whyConditionUnmet(step, each, command)) ??
      whyConditionUnmet(step, first, command)
    );
  }
  const [only, ...others] = triggeredStarts;
  if (only && others.length === 0 && canStartWithoutTrigger(only)) return only;
  const message = `The process "${key}" has no plain start event.`;
  return refuse(
    'unprocessable',
    'NO_PLAIN_START',
    `${message} Send one of its start triggers, or add a plain start event.`,
  );
}

function canStartWithoutTrigger(event: CatchingElement): boolean {
  if (event.kind !== 'startEvent' || event.records || event.needsAll) return false;
  return event.triggers.every(({ type }) => type === 'message' || type === 'timer');
}

/** For a parallel multiple event: the index of the trigger that the command reports. */
function occurredTrigger(event: CatchingElement, { startEventId }: Start): number | undefined {
  if (!event.needsAll) return undefined;
  const occurred = instantiatingTriggersOf(event).find((trigger) =>
    [event.id, startIdOf(event, trigger)].includes(startEventId ?? ''),
  );
  return occurred && event.triggers.indexOf(occurred);
}

function conditionsOf({ triggers }: CatchingElement): ConditionalTrigger[] {
  const conditions = triggers.filter((trigger) => trigger.type === 'conditional');
  // If the event has another kind of trigger, that one may be what starts the instance.
  return conditions.length === triggers.length ? conditions : [];
}

function whyConditionUnmet(
  step: Step,
  event: CatchingElement,
  command: Start,
): Refusal | undefined {
  const unmet = (reason: string): Refusal =>
    refuse(
      'conflict',
      'START_CONDITION_NOT_MET',
      `"${event.id}" did not start an instance: ${reason}`,
    );
  const conditions = conditionsOf(event);
  if (conditions.length === 0) return undefined;

  const on = event.kind === 'startEvent' ? event.records?.on : undefined;
  // A start by hand reports no change.
  if (on && on !== 'saved' && on !== (command.change ?? on)) {
    return unmet(`the record was not ${on}.`);
  }
  const scope = scopeOf(step, undefined, command.variables);
  try {
    const holds = ({ condition }: ConditionalTrigger): boolean => holdsIfSet(condition, scope);
    const isMet = event.needsAll ? conditions.every(holds) : conditions.some(holds);
    return isMet ? undefined : unmet('its condition does not hold.');
  } catch (error) {
    if (error instanceof IncidentCause) return unmet(error.message);
    throw error;
  }
}
