import { readdirSync, readFileSync } from 'node:fs';
import { hashOf } from '@millrace/store';
import { describe, expect, it } from 'vitest';
import { StreamFold } from '../src/fold/stream-fold';

// Every type of event is in one of the engine's recorded histories, so a new type is checked here too.
const folder = new URL('../../engine/test/recorded/', import.meta.url);

function foldOf(events) {
  const fold = new StreamFold('i');
  let hash = '';
  for (const [index, event] of events.entries()) {
    const versions = { first_version: index + 1, last_version: index + 1 };
    const origin = { at: 0, seq: 0, actor: 'test', request_id: null };
    const record = {
      stream_id: 'i',
      org_id: 'o',
      ...versions,
      ...origin,
      events: JSON.stringify([event]),
    };
    hash = hashOf(record, hash);
    fold.add({ ...record, hash });
  }
  return fold;
}

function entriesOf(fold: StreamFold) {
  const parts = [...fold.ended.takeFullParts().map(({ ended }) => ended), fold.ended.latest];
  return (kind: string) => parts.flatMap((text) => JSON.parse(text)[kind] ?? []);
}

describe.each(readdirSync(folder))('%s', (file) => {
  const records = readFileSync(new URL(file, folder), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

  it.each([...new Set(records.map((each) => each.history))])(
    'history %i has an entry for each token and wait that its effects end',
    (history) => {
      const own = records.filter((each) => each.history === history);
      const effects = own.flatMap((each) => each.effects);
      const fold = foldOf(own.map(({ event }) => event));
      const entries = entriesOf(fold);

      const counts = effects.filter(({ type }) => type === 'count');
      const completed = entries('elements').filter((entry) => entry[5] === 'completed');
      expect(completed.map((entry) => [entry[1], entry[4]])).toEqual(
        counts.filter((each) => each.completed).map((each) => [each.elementId, each.durationMs]),
      );
      expect(fold.elements!.openElements).toHaveLength(
        counts.reduce((sum, each) => sum + each.active, 0),
      );
      for (const kind of ['job', 'task', 'incident']) {
        const closed = effects.filter((each) => each.type === 'close' && each.kind === kind);
        expect(entries(`${kind}s`).map(([serial]) => serial)).toEqual(
          closed.map(({ id }) => id.split('.')[1]),
        );
      }
    },
  );
});
