/** Works out the start parameters of an instance that continues from a version of another one. */
import type { Process } from '@millrace/bpmn';
import {
  type Context,
  limits,
  ok,
  type Positions,
  type Refusal,
  refuse,
  type Result,
  sizeOf,
  type StartParameters,
  type StreamEvent,
  type Variables,
} from '@millrace/contracts';
import { ENGINE } from '../commands/engine';
import type { InstanceEvent, Stage } from '../events';
import { mapInputs } from '../lifecycle/arrival';
import { Faults } from '../modification/faults';
import { restoreTokens } from '../modification/restore';
import { ownRunOf } from '../state/listener-runs';
import { localsOf } from '../state/scopes';
import { initialState, type InstanceState } from '../state/state';
import { IncidentCause, withoutAdvice } from '../step/incident-cause';
import { Step } from '../step/step';
import { checkMigration } from './check';
import { continuations, positionsOf } from './positions';
import { dissolveScopes, moveTokens, planScopes } from './scopes';
import { Versions } from './versions';

/** The events of one command, and the version before them. */
export interface CommandEvents {
  versionBefore: number;
  events: readonly StreamEvent[];
}

const ENDINGS = ['InstanceCompleted', 'InstanceTerminated', 'InstanceCancelled', 'InstanceFailed'];

/**
 * The version to restart from, given the command that recorded the wanted one. In the middle of a
 * command a token may be between two elements, so its end counts. If it ended the instance, its
 * beginning counts. Version 1 stands for the beginning of the instance.
 */
export function restartVersionOf(
  { versionBefore, events }: CommandEvents,
  wanted: number | undefined,
): number {
  const ending = events.find((event) => ENDINGS.includes(event.type) || 'ending' in event)?.type;
  if (wanted === 1 || (wanted === undefined && ending === 'InstanceCompleted')) return 1;
  return ending ? Math.max(versionBefore, 1) : versionBefore + events.length;
}

/** An instance that was itself restarted began with the tokens that its first command gave it. */
export function beginningOf(first: CommandEvents): number {
  const isRestarted = first.events.some(({ type }) => type === 'InstanceRestarted');
  return isRestarted ? restartVersionOf(first, first.events.length) : 1;
}

export interface RestartRequest {
  from: Process;
  to: Process;
  mapping: Record<string, string>;
  /** The instance at the version to restart from. */
  source: InstanceState;
  /** The events of its first command. */
  firstEvents: readonly StreamEvent[];
}

export function planRestart(request: RestartRequest, context: Context): Result<StartParameters> {
  const { from, to, mapping, source } = request;
  if (source.listsRecords) {
    return refused('This stream only lists records, and is not an instance.');
  }
  if (source.heldBytes > limits.requestBytes) return tooLarge();

  const versions = new Versions(from, to, mapping);
  const { id: sourceId, version: sourceVersion, startTrigger, startEventId } = source;
  const restart = { sourceId, sourceVersion, startTrigger: startTrigger || undefined };
  const variables = localsOf(source.root);
  const identity = {
    businessKey: source.businessKey ?? undefined,
    target: source.target ?? undefined,
  };
  if (source.lastToken === 0 || ownRunOf(source.root)?.run?.point === 'start') {
    const startAt = startAtOf(request.firstEvents)?.map(versions.rename);
    const eventId = startEventId === null ? undefined : versions.rename(startEventId);
    return ok({ restart, variables, startAt, startEventId: eventId, ...identity });
  }

  const own = { variables, positions: positionsOf(source, continuations(from, source)) };
  const isSame = from === to && Object.keys(mapping).length === 0;
  const moved = isSame ? ok(own) : translate(versions, own, context);
  if (!moved.ok) return moved;
  if (sizeOf(moved.value) > limits.requestBytes) return tooLarge();
  const { positions } = moved.value;
  return ok({ restart: { positions, ...restart }, variables: moved.value.variables, ...identity });
}

function startAtOf(events: readonly StreamEvent[]): string[] | undefined {
  return (events as InstanceEvent[]).find((event) => event.type === 'InstanceModified')?.activate;
}

interface Snapshot {
  variables: Variables;
  positions: Positions;
}

/** Migrates the tokens in a scratch instance, in which none of them has begun to wait. */
function translate(versions: Versions, own: Snapshot, context: Context): Result<Snapshot> {
  const { from, to, mapping } = versions;
  const step = new Step(ENGINE, to, initialState('scratch'), context);
  const { state } = step;
  step.emit({
    type: 'InstanceStarted',
    definitionId: '',
    processKey: from.key,
    variables: own.variables,
  });
  restoreTokens(step, own.positions);

  const faults = new Faults(to.key);
  const scopes = planScopes(versions, state, faults);
  checkMigration(versions, state, { dissolved: scopes.dissolved, isRestart: true }, faults);
  if (!faults.isEmpty) return refused(faults.text, faults);
  dissolveScopes(step, scopes, new Faults(to.key));
  step.emit({ type: 'InstanceMigrated', definitionId: '', processKey: to.key, mapping });
  try {
    for (const scope of moveTokens(step, scopes, faults)) mapInputs(step, scope);
  } catch (error) {
    if (!(error instanceof IncidentCause)) throw error;
    faults.add(error.elementId, withoutAdvice(error));
  }
  if (!faults.isEmpty) return refused(faults.text, faults);

  const stages = new Map(own.positions.tokens.map(({ token, stage }) => [token, stage as Stage]));
  const positions = positionsOf(state, (token) => ({
    stage: stages.has(token.id) ? stages.get(token.id) : 'attach',
    flowId: token.flowId,
    variables: localsOf(token),
  }));
  return ok({ variables: localsOf(state.root), positions });
}

function refused(reason: string, faults?: Faults): Refusal {
  const message = `The instance cannot be restarted. ${reason}`;
  return refuse('conflict', 'RESTART_REFUSED', message, faults?.list);
}

function tooLarge(): Refusal {
  const message =
    `At that version the instance has more than ${limits.requestBytes / 2 ** 20} MiB of variables ` +
    'and tokens. Restart it from an earlier version, or start a new one with start_at.';
  return refuse('tooLarge', 'INSTANCE_TOO_LARGE', message);
}
