import { isClusterId } from '@millrace/contracts';
import type { InstanceState } from '@millrace/engine';
import {
  findInstance,
  findOrgOfStream,
  findQuarantine,
  findOtherInstanceForTarget,
  type InstanceRow,
  readStreamEnd,
  type Sql,
  type StreamEnd,
} from '@millrace/store';
import { kindOf, type StreamReplay } from '../stream-replay';
import { type PendingWork, planPendingWork } from './pending-work';
import { inspectRemovedRecords, type RemovedRecords } from './removed-records';
import { findSoundPart } from './sound-part';

/**
 * Everything that a salvage will do to one stream. The plan is valid while the stream has the same
 * `end`.
 */
export interface SalvagePlan {
  id: string;
  /** Undefined if only the stream's head is left. */
  orgId?: string;
  end: StreamEnd;
  damage: string;
  /** The replay of the valid records. */
  replay: StreamReplay;
  /** The instance's row before the salvage. */
  row?: InstanceRow;
  /** If the stream stays closed, the reason. */
  closure?: string;
  removed: RemovedRecords;
  pending: PendingWork;
}

const NO_PENDING_WORK: PendingWork = {
  dispatches: [],
  abandonedChildren: [],
  terminatedChildren: [],
};

/** Changes nothing. Returns `unknown` for an id that has neither a record nor a head. */
export async function planSalvage(
  sql: Sql,
  id: string,
): Promise<SalvagePlan | 'sound' | 'unknown'> {
  const end = await readStreamEnd(sql, id);
  const orgId = await findOrgOfStream(sql, id);
  if (end.head === 0 && orgId === undefined) return 'unknown';
  const { replay, ...part } = await findSoundPart(sql, id, end.head);
  // The stream has a row, but both its records and its head are gone.
  const isEmpty = replay.version === 0 && !(await findQuarantine(sql, id))?.cancelled_by;
  const damage = part.damage ?? (isEmpty ? 'It has no record.' : undefined);
  if (damage === undefined) return 'sound';

  const row = orgId === undefined ? undefined : await findInstance(sql, orgId, id);
  const closure = await reasonToClose(sql, replay, row);
  const removed = await inspectRemovedRecords(sql, id, replay.version);
  const pending = isClusterId(id)
    ? NO_PENDING_WORK
    : await planPendingWork(sql, replay.state as InstanceState, closure !== undefined);
  return { id, orgId, end, damage, replay, row, closure, removed, pending };
}

async function reasonToClose(
  sql: Sql,
  { id, version, state, projection }: StreamReplay,
  row: InstanceRow | undefined,
): Promise<string | undefined> {
  const quarantine = await findQuarantine(sql, id);
  if (quarantine && quarantine.cancelled_at !== null) return 'it was cancelled in quarantine';
  if (version === 0) return 'none of its records is sound';
  if (kindOf(id).hasEnded(state)) return undefined;
  if (row?.state === 'cancelled') return 'it had been cancelled';
  const revived = projection.rowsOf('instances').get(id) as InstanceRow | undefined;
  const other = revived && (await findOtherInstanceForTarget(sql, revived));
  return other && `the instance ${other} now runs for the same record`;
}
