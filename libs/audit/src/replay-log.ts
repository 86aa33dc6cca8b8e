import { memoryLimits } from '@millrace/capacity';
import {
  endOfStream,
  type IdRange,
  readLogIn,
  readSnapshotToAudit,
  type Sql,
} from '@millrace/store';
import { type Replayed, StreamReplay } from './stream-replay';

const STREAMS_AT_ONCE = 500;

/** Replayed streams, and a range of ids in which no other stream has records. */
export interface ReplayedRange {
  range: IdRange;
  streams: Replayed[];
  records: number;
}

/**
 * Replays the whole log, and yields it in ranges that together cover every id. Only one state is in
 * memory at a time, and a range ends once its records have filled a page.
 */
export async function* replayLog(sql: Sql): AsyncGenerator<ReplayedRange> {
  let part: ReplayedRange = { range: { from: '' }, streams: [], records: 0 };
  let bytes = 0;
  let replay: StreamReplay | undefined;
  for await (const record of readLogIn(sql, { from: '' })) {
    if (replay && replay.id !== record.stream_id) {
      const end = endOfStream(replay.id);
      part.streams.push(replay.result);
      replay = undefined;
      if (part.streams.length >= STREAMS_AT_ONCE || bytes >= memoryLimits.page) {
        yield { ...part, range: { ...part.range, to: end } };
        part = { range: { from: end }, streams: [], records: 0 };
        bytes = 0;
      }
    }
    replay ??= new StreamReplay(record.stream_id);
    replay.add(record);
    part.records++;
    bytes += record.events.length;
    if (record.has_snapshot && !replay.damage) {
      const snapshot = await readSnapshotToAudit(sql, replay.id);
      if (snapshot) replay.checkSnapshot(snapshot, record);
    }
  }
  if (replay) part.streams.push(replay.result);
  yield part;
}
