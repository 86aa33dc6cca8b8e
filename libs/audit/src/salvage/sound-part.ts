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
  /** Of the sound records alone. */
  replay: StreamReplay;
  /** Why the stream is damaged, if it is. */
  damage?: string;
}

/** Replays one stream up to a version, or up to its first unsound record. */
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

/** The longest run of records from the first that can be replayed, on a definition that exists. */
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
      // The state may hold a part of the unsound record.
      upTo = version;
    } else {
      return { replay, damage };
    }
  }
}
