import {
  describeMissing,
  describeMissingDefinition,
  findMissingDefinitions,
  rangeOfStream,
  readLogIn,
  type Sql,
} from '@millrace/store';
import { type OnDispatch, StreamReplay } from '../stream-replay';

export interface SoundPart {
  /** The replay of the valid records alone. */
  replay: StreamReplay;
  /** Why the stream is damaged, if it is. */
  damage?: string;
}

/** Replays one stream up to a version, or up to its first invalid record. */
export async function replayStream(
  sql: Sql,
  id: string,
  upTo: number,
  onDispatch?: OnDispatch,
): Promise<StreamReplay> {
  const replay = new StreamReplay(id, onDispatch);
  for await (const record of readLogIn(sql, rangeOfStream(id))) {
    if (replay.version >= upTo || replay.damage) break;
    if (record.stream_id === id) replay.add(record);
  }
  return replay;
}

/** Finds the records, from the first one on, that can be replayed and whose definition exists. */
export async function findSoundPart(sql: Sql, id: string, head: number): Promise<SoundPart> {
  let damage: string | undefined;
  for (let upTo = Infinity; ;) {
    const replay = await replayStream(sql, id, upTo);
    const { version, definition } = replay;
    damage ??= replay.damage ?? (head > version ? describeMissing(version, head) : undefined);
    if (definition && (await findMissingDefinitions(sql, [definition.id])).size > 0) {
      damage ??= describeMissingDefinition(definition.id);
      upTo = definition.after;
    } else if (replay.damage) {
      // The state may hold a part of the invalid record, so the replay is repeated without it.
      upTo = version;
    } else {
      return { replay, damage };
    }
  }
}
