import { StreamReplay } from '@millrace/audit';
import { TimeSlice } from '@millrace/capacity';
import type { InstanceEvent } from '@millrace/engine';
import {
  type CountRow,
  eventsOf,
  isCorruption,
  type LogRecord,
  readStreams,
  type Sql,
} from '@millrace/store';

const INSTANCE_ACTOR = /^instance:([\w-]+)$/;
const MESSAGE_ACTOR = /\/message:([\w-]+)$/;

/** What an instance's log says about where else its data is. */
export class Inspection {
  /** The last version in the log, valid or not. */
  version = 0;
  isDamaged = false;
  /** The real time of its first record, in milliseconds. 0 if that is not known. */
  startedAt = 0;
  /** The real time of its last record. */
  lastWrittenAt = 0;
  /** Its share of the element statistics. */
  counts: CountRow[] = [];
  readonly messageIds = new Set<string>();
  /** Its clusters, and the stream that listed its record for a timer start event. */
  readonly sharedIds = new Set<string>();
  /** The groups of the members that ended before they learned their cluster, by member. */
  readonly unplaced = new Map<string, string>();

  /** It also reads records that cannot be replayed. */
  note(record: LogRecord): void {
    if (record.first_version === 1) this.noteStart(record);
    this.version = record.last_version;
    this.lastWrittenAt = record.seq / 1000;
    const [, messageId] = MESSAGE_ACTOR.exec(record.actor) ?? [];
    if (messageId) this.messageIds.add(messageId);
    if (!record.events.includes('"memberId"')) return;
    for (const event of readableEvents(record)) {
      if (event.type === 'BatchArrived') this.unplaced.set(event.memberId, event.group);
      if (event.type !== 'BatchJoined' && event.type !== 'BatchReleased') continue;
      this.unplaced.delete(event.memberId);
      this.sharedIds.add(event.clusterId);
    }
  }

  /** Another stream starts an instance directly only by calling it, or by listing its record. */
  private noteStart(record: LogRecord): void {
    this.startedAt = record.seq / 1000;
    const [, starter] = INSTANCE_ACTOR.exec(record.actor) ?? [];
    const [first] = starter === undefined ? [] : readableEvents(record);
    if (starter && first?.type === 'InstanceStarted' && !first.parentId) {
      this.sharedIds.add(starter);
    }
  }
}

/** Replays the instances, one at a time. An ended instance does not change, so no lock is needed. */
export async function inspect(sql: Sql, ids: string[]): Promise<Map<string, Inspection>> {
  const found = new Map(ids.map((id) => [id, new Inspection()]));
  try {
    await replayAll(sql, found);
  } catch (error) {
    if (!isCorruption(error)) throw error;
    for (const id of ids) {
      const alone = ids.length > 1 ? (await inspect(sql, [id])).get(id) : undefined;
      found.set(id, alone ?? Object.assign(new Inspection(), { isDamaged: true }));
    }
  }
  return found;
}

async function replayAll(sql: Sql, found: Map<string, Inspection>): Promise<void> {
  const slice = new TimeSlice();
  let replay: StreamReplay | undefined;
  const finish = (): void => {
    const inspection = replay && found.get(replay.id);
    if (!replay || !inspection) return;
    inspection.counts = [...replay.projection.counts.values()];
    inspection.isDamaged = replay.damage !== undefined;
  };
  for await (const page of readStreams(sql, [...found.keys()])) {
    for (const record of page) {
      if (replay?.id !== record.stream_id) {
        finish();
        replay = new StreamReplay(record.stream_id);
      }
      replay.add(record);
      found.get(record.stream_id)?.note(record);
      if (slice.isOver) await slice.yieldIfOver();
    }
  }
  finish();
}

function readableEvents(record: LogRecord): InstanceEvent[] {
  try {
    return eventsOf(record).filter(Boolean) as InstanceEvent[];
  } catch {
    return [];
  }
}
