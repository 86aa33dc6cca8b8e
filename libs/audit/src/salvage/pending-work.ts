import type { Dispatch, InstanceCommand } from '@millrace/contracts';
import type { InstanceState } from '@millrace/engine';
import {
  findQuarantine,
  listChildren,
  listUndelivered,
  readStreamEnd,
  type Sql,
} from '@millrace/store';
import { replayStream } from './sound-part';

/**
 * The requests to repeat after a salvage, because their answers may have been in the removed
 * records.
 */
export interface PendingWork {
  /** What the instance sends again, in order. */
  dispatches: Dispatch[];
  /** The called instances that it no longer waits for, and whose messages must not reach it. */
  abandonedChildren: string[];
  /** Those of them that still run, and are terminated. */
  terminatedChildren: string[];
}

interface Sent {
  dispatch: Dispatch;
  outboxId: string;
}

/** A closed instance waits for nothing, so with `isClosed` no request is repeated. */
export async function planPendingWork(
  sql: Sql,
  state: InstanceState,
  isClosed: boolean,
): Promise<PendingWork> {
  const { id } = state;
  const awaited = isClosed ? [] : await findAwaited(sql, state);
  const children = new Map((await listChildren(sql, id)).map((row) => [row.id, row.ended_at]));
  const undelivered = await listUndelivered(sql, id);
  const repeats: Dispatch[] = [];
  for (const { dispatch, outboxId } of awaited) {
    if (dispatch.to !== 'process') {
      repeats.push(dispatch);
      continue;
    }
    const endedAt = children.get(dispatch.instanceId);
    children.delete(dispatch.instanceId);
    // A second start would be refused, and the refusal would end the call.
    if (endedAt === undefined && !undelivered.has(outboxId)) repeats.push(dispatch);
    if (typeof endedAt === 'number') {
      repeats.push(...(await endingOf(sql, dispatch.instanceId, id)));
    }
  }

  const abandonedChildren = [...children.keys()];
  const terminatedChildren = abandonedChildren.filter((child) => children.get(child) === null);
  // Terminations go first: a new call can get the id of an abandoned call, whose end would then
  // answer the new one.
  const terminations = terminatedChildren.map((child) => commandTo(child, { type: 'terminate' }));
  const dispatches = terminations.concat(repeats);
  return { dispatches, abandonedChildren, terminatedChildren };
}

function commandTo(instanceId: string, command: InstanceCommand): Dispatch {
  return { to: 'instance', instanceId, command };
}

/** The requests that the kept records sent, and whose answers the state still waits for. */
async function findAwaited(sql: Sql, state: InstanceState): Promise<Sent[]> {
  const awaited: Sent[] = [];
  await replayStream(sql, state.id, state.version, (dispatch, outboxId) => {
    if (isAwaited(state, dispatch)) awaited.push({ dispatch, outboxId });
  });
  return awaited;
}

/**
 * These requests are safe to repeat: a second answer finds its wait closed, and changes nothing.
 */
function isAwaited(state: InstanceState, dispatch: Dispatch): boolean {
  switch (dispatch.to) {
    case 'decision':
      return state.waits.has(dispatch.requestId);
    case 'process':
      return state.waits.has(dispatch.beginning.parent?.callId ?? '');
    case 'instance':
      return (
        dispatch.command.type === 'continue' && dispatch.command.after === state.postponed?.after
      );
    default:
      return false;
  }
}

/**
 * The message that a called instance sent to its caller when it ended. If it sent none, the call
 * fails.
 */
async function endingOf(sql: Sql, childId: string, callerId: string): Promise<Dispatch[]> {
  const discarded = commandTo(callerId, { type: 'childDiscarded', childId });
  const quarantine = await findQuarantine(sql, childId);
  if (quarantine && quarantine.cancelled_at !== null) return [discarded];
  const endings: Dispatch[] = [];
  const { damage, version } = await replayStream(sql, childId, Infinity, (dispatch) => {
    if (dispatch.to === 'instance' && dispatch.command.type === 'childEnded') {
      endings.push(dispatch);
    }
  });
  // A damaged child that has not ended in its valid records will answer after its own salvage.
  const isDamaged = damage !== undefined || (await readStreamEnd(sql, childId)).head > version;
  return endings.length > 0 || isDamaged ? endings : [discarded];
}
