import { createLog } from '@millrace/platform';
import {
  commit,
  Database,
  hashOf,
  isOfPastEpoch,
  LogTail,
  type StreamChange,
} from '@millrace/store';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { eventually, times } from '../support/eventually';
import * as m from '../support/models';
import { createDatabase, sql, startSystem } from '../support/system';

function change(streamId: string, version: number, previousHash = '', more = {}): StreamChange {
  const head = {
    stream_id: streamId,
    org_id: 'default',
    first_version: version,
    last_version: version,
    at: 0,
    seq: 0,
    actor: 'test',
    request_id: null,
    events: '[{}]',
    ...more,
  };
  return {
    appends: [{ record: { ...head, hash: hashOf(head, previousHash) }, effects: [] }],
    messages: [],
    idempotencyRecords: [],
    sharedValues: [],
    epochs: [],
  };
}

describe('the log', () => {
  let database: Database;

  beforeAll(async () => {
    const url = await createDatabase();
    // At once, as services that start together do.
    const opened = await Promise.all(times(4, () => Database.open({ url }, createLog('silent'))));
    database = opened.pop()!;
    await Promise.all(opened.map((other) => other.close()));
    await commit(database, [change('a', 1)]);
  });
  afterAll(() => database.close());

  it.each(["UPDATE log SET actor = 'other'", 'DELETE FROM log', 'TRUNCATE log'])(
    'refuses %s',
    async (statement) => {
      await expect(database.query(statement)).rejects.toThrow('append-only');
    },
  );

  it('refuses a version that is taken, and then stores nothing of that commit', async () => {
    await expect(commit(database, [change('b', 1), change('a', 1)])).rejects.toMatchObject({
      code: '23505',
    });
    expect(await database.query("SELECT FROM streams WHERE id = 'b'")).toEqual([]);
  });

  it.each([
    ['leaves a gap', 3, (head) => head],
    ['continues another history', 2, () => 'another'],
  ])('refuses a record that %s', async (_, version, previous) => {
    const head = change('a', 1).appends[0]!.record.hash;
    await expect(commit(database, [change('a', version, previous(head))])).rejects.toThrow(
      'does not continue',
    );
  });

  it('computes the same hash as the writer, whatever the text', async () => {
    const text = '"\\/\b\f\n\r\t\u0001\u001f\u007f é\u2028😀';
    const odd = {
      actor: text,
      request_id: text,
      events: JSON.stringify([{ text, half: '\ud800' }]),
    };
    const undo = new Error('Undo');
    const stored = database.transaction(async (sql) => {
      const first = change('odd', 1, '', odd);
      await commit(sql, [first]);
      await commit(sql, [change('odd', 2, first.appends[0]!.record.hash, odd)]);
      throw undo;
    });
    await expect(stored).rejects.toBe(undo);
  });

  it('refuses a commit that depends on a read from another epoch', async () => {
    const refused = commit(database, [{ ...change('late', 1), epochs: ['before a failover'] }]);
    await expect(refused).rejects.toSatisfy(isOfPastEpoch);
  });

  it('is not read past a record that has yet to commit', async () => {
    const tail = new LogTail(database);
    const read = async () => (await tail.readAfter(0, 10)).map((record) => record.stream_id);

    await database.transaction(async (slow) => {
      await commit(slow, [change('slow', 1)]);
      await commit(database, [change('quick', 1)]);
      expect(await read()).not.toContain('quick');
    });

    await eventually(async () => expect(await read()).toEqual(['a', 'slow', 'quick']));
  });

  it('is read on after its last records were erased', async () => {
    await commit(database, [change('erased', 1)]);
    const tail = new LogTail(database);
    const [before] = await eventually(async () => {
      const records = await tail.readAfter(0, 100);
      expect(records.at(-1)?.stream_id).toBe('erased');
      return records.slice(-2);
    });
    await database.query(
      `ALTER TABLE log DISABLE TRIGGER append_only; DELETE FROM log WHERE stream_id = 'erased';
       ALTER TABLE log ENABLE TRIGGER append_only`,
    );
    expect(await tail.readAfter(before!.position, 100)).toEqual([]);
    expect(tail.hasMoreAfter(before!.position)).toBe(false);

    await commit(database, [change('later', 1)]);
    await eventually(async () =>
      expect(await tail.readAfter(before!.position, 100)).toMatchObject([{ stream_id: 'later' }]),
    );
  });
});

describe('replicas that know nothing of each other', () => {
  it('lose no command on a shared instance, and fail none beside it', async () => {
    const first = await startSystem();
    const second = await startSystem({ databaseUrl: first.databaseUrl });
    try {
      await first.http.deploy(m.straight('p', m.userTask('wait')));
      const shared = await first.http.start('p');
      const path = `/instances/${shared.id}`;

      await Promise.all(
        times(16, async (client) => {
          const { http } = client % 2 ? first : second;
          for (let n = 0; n < 25; n++) {
            await Promise.all([
              http.post(`${path}/variables`, {
                variables: { [`v${client}_${n}`]: 'x'.repeat(200) },
              }),
              http.start('p'),
            ]);
          }
        }),
      );

      const instance = await second.http.get(path);
      expect(Object.keys(instance.variables)).toHaveLength(400);
      expect(instance.version).toBe(shared.version + 400);
      expect(await first.http.count('/instances')).toBe(401);
      expect(await sql(first.databaseUrl, 'SELECT id FROM snapshots')).toEqual([{ id: shared.id }]);
      expect(await first.http.get(`${path}?at_version=${instance.version}`)).toEqual(instance);
    } finally {
      await Promise.all([first.stop(), second.stop()]);
    }
  });
});
