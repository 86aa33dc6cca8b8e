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

/** The answers that a salvaged instance waits for may have gone into the records that it lost. */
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

/** With `isClosed` the instance waits for nothing, so nothing is repeated. */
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
  // These go first: a new call can get the id of an abandoned one, whose end would then answer it.
  const terminations = terminatedChildren.map((child) => commandTo(child, { type: 'terminate' }));
  const dispatches = terminations.concat(repeats);
  return { dispatches, abandonedChildren, terminatedChildren };
}

function commandTo(instanceId: string, command: InstanceCommand): Dispatch {
  return { to: 'instance', instanceId, command };
}

/** What the kept records sent, and the state still waits for an answer to. */
async function findAwaited(sql: Sql, state: InstanceState): Promise<Sent[]> {
  const awaited: Sent[] = [];
  await replayStream(sql, state.id, state.version, (dispatch, outboxId) => {
    if (isAwaited(state, dispatch)) awaited.push({ dispatch, outboxId });
  });
  return awaited;
}

/** A second answer to any of these finds its wait closed, and changes nothing. */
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

/** What a called instance told its caller when it ended. If it told nothing, the call has failed. */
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
  // A damaged child that has not ended in its sound part answers after its own salvage.
  const isDamaged = damage !== undefined || (await readStreamEnd(sql, childId)).head > version;
  return endings.length > 0 || isDamaged ? endings : [discarded];
}
