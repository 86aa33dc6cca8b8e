import { createLog } from '@millrace/service';
import { commit, Database, hashOf, LogTail, type StreamChange } from '@millrace/store';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { eventually, times } from '../support/eventually';
import * as m from '../support/models';
import { createDatabase, sql, startSystem } from '../support/system';

function change(streamId: string, version: number): StreamChange {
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
  };
  return {
    appends: [{ record: { ...head, hash: hashOf(head, '') }, effects: [] }],
    parcels: [],
    receipts: [],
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
