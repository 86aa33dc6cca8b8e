import { TimeSlice } from '@millrace/capacity';
import { ok, type Refusal, refuse, type Result } from '@millrace/contracts';
import type { InstanceState } from '@millrace/engine';
import { instanceStreams } from '@millrace/event-store';
import {
  describeMissing,
  describeUnreadable,
  eventsOf,
  findGap,
  findWrongHash,
  NO_HASH,
  readVersions,
  type Sql,
} from '@millrace/store';

/** Bounds the rows of one query where the records are small. */
const EVENTS_AT_ONCE = 5000;
/** Below the time for which the gateway waits for an answer. */
const MAX_REPLAY_MS = 20_000;

export function historyUnreadable(damage: string): Refusal {
  const remedy = 'Restore a backup, or run "millrace replay --salvage" to keep the sound part.';
  return refuse('conflict', 'HISTORY_UNREADABLE', `The history is damaged. ${damage} ${remedy}`);
}

/** Replays an instance's log up to a version, in time slices, and verifies each record. */
export async function replayToVersion(
  sql: Sql,
  id: string,
  version: number,
): Promise<Result<InstanceState>> {
  const state = instanceStreams.initial(id);
  const slice = new TimeSlice();
  const deadline = performance.now() + MAX_REPLAY_MS;
  let hash = NO_HASH;
  while (state.version < version) {
    if (performance.now() > deadline) return tooLong(state.version);
    const before = state.version;
    const last = Math.min(before + EVENTS_AT_ONCE, version);
    for (const record of await readVersions(sql, id, before + 1, last)) {
      const damage = findGap(record, state.version) ?? findWrongHash(record, hash);
      if (damage) return historyUnreadable(damage);
      try {
        for (const event of eventsOf(record).slice(0, version - state.version)) {
          instanceStreams.evolve(state, event);
          if (slice.isOver) await slice.yieldIfOver();
        }
      } catch (error) {
        return historyUnreadable(describeUnreadable(record, error));
      }
      hash = record.hash;
    }
    if (state.version === before) return historyUnreadable(describeMissing(before, last));
  }
  return ok(state);
}

function tooLong(reached: number): Refusal {
  const message =
    `The replay had reached version ${reached} when its ${MAX_REPLAY_MS / 1000} seconds were over. ` +
    'Ask for an earlier version, or try again when the server is less busy.';
  return refuse('unprocessable', 'REPLAY_TOO_LONG', message);
}
