import { rebuild, verify } from '@millrace/audit';
import { createLog } from '@millrace/platform';
import { Database, insertQuarantine } from '@millrace/store';
import { beforeAll, describe, expect, it } from 'vitest';
import * as m from '../support/models';
import { millrace } from '../support/processes';
import { createDatabase, sql, startSystem } from '../support/system';

describe('an audit', () => {
  let original: string;
  let id: string;

  beforeAll(async () => {
    const system = await startSystem();
    const http = await system.http.sandbox();
    await http.deploy(
      m.model(
        'p',
        m.line(m.start(), m.job('work'), m.end()),
        m.line(m.boundary('late', 'work', m.timer('Duration', 'PT1H')), m.end('gave_up')),
        m.line(m.boundary('stop', 'work', m.signal('Stop')), m.end('stopped')),
      ),
      m.straight(
        'q',
        m.job('ship', m.batched(5, 'name="thresholdRule" threshold="5" timeout="PT1H"')),
      ),
    );
    ({ id } = await http.start('p', { amount: 100 }));
    for (const text of ['x'.repeat(40_000), 'y', 'z']) {
      await http.post(`/instances/${id}/variables`, { variables: { text } });
    }
    await http.start('q');
    await http.advance();
    await system.stop();
    original = system.databaseUrl;
  });

  /** A copy of the store, changed by someone with the right to switch its guard off. */
  async function tampered(statement: string): Promise<string> {
    const url = await createDatabase(original);
    await sql(
      url,
      `ALTER TABLE log DISABLE TRIGGER append_only; ${statement.replaceAll('$ID', `'${id}'`)}`,
    );
    return url;
  }

  async function using<T>(url: string, work: (database: Database) => Promise<T>): Promise<T> {
    const database = await Database.open({ url }, createLog('silent'));
    return work(database).finally(() => database.close());
  }

  const nth = (n: number) =>
    `(SELECT first_version FROM log WHERE stream_id = $ID ORDER BY 1 OFFSET ${n} LIMIT 1)`;

  it('finds nothing in an untouched store', async () => {
    expect(await using(original, verify)).toMatchObject({ streams: 3, findings: [] });
  });

  it.each([
    [
      'a changed value',
      `UPDATE log SET events = replace(events::text, '100', '900')::json WHERE stream_id = $ID`,
      'hash',
    ],
    ['a changed actor', `UPDATE log SET actor = 'other' WHERE stream_id = $ID`, 'hash'],
    ['a changed time', 'UPDATE log SET at = at + 1 WHERE stream_id = $ID', 'hash'],
    [
      'a missing record',
      `DELETE FROM log WHERE stream_id = $ID AND first_version = ${nth(1)}`,
      'missing',
    ],
    [
      'a missing last record',
      `DELETE FROM log WHERE stream_id = $ID AND first_version = ${nth(3)}`,
      'missing',
    ],
    ['a missing definition', "DELETE FROM definitions WHERE key = 'p'", 'definition'],
    ['a missing stream', 'DELETE FROM log WHERE stream_id = $ID', 'missing'],
    [
      'two records that changed places',
      `UPDATE log SET events = other.events, hash = other.hash FROM log AS other
       WHERE log.stream_id = $ID AND other.stream_id = $ID AND log.first_version >= ${nth(2)}
         AND other.first_version >= ${nth(2)} AND other.first_version <> log.first_version`,
      'hash',
    ],
  ])('finds %s, and a rebuild does not hide it', async (_, statement, word) => {
    await using(await tampered(statement), async (database) => {
      const expected = [{ in: 'log', streamId: id, message: expect.stringContaining(word) }];
      expect((await verify(database)).findings).toEqual(expected);
      await rebuild(database);
      expect((await verify(database)).findings).toEqual(expected);
    });
  });

  it.each([
    "UPDATE instances SET state = 'completed' WHERE id = $ID",
    'UPDATE timers SET due_at = 0',
    'DELETE FROM jobs',
    "INSERT INTO incidents VALUES ('zzz.1', 'default', 1, 'd', 'e', 0, 'c', '\"m\"')",
    "UPDATE snapshots SET state = replace(state, '100', '900')",
    "UPDATE snapshots SET checksum = 'wrong'",
    'UPDATE element_counts SET completed = 9',
    'DELETE FROM instance_counts',
    'DELETE FROM cluster_members',
    'TRUNCATE streams, snapshots, instances, jobs, tasks, timers, subscriptions, clusters, cluster_members, element_counts',
  ])('finds and repairs: %s', async (statement) => {
    const rows =
      'SELECT instances::text FROM instances UNION SELECT jobs::text FROM jobs UNION SELECT timers::text FROM timers ORDER BY 1';
    const url = await tampered(statement);
    await using(url, async (database) => {
      expect((await verify(database)).findings).toContainEqual(
        expect.objectContaining({ in: 'projection' }),
      );
      await rebuild(database);
      expect((await verify(database)).findings).toEqual([]);
    });
    expect(await sql(url, rows)).toEqual(await sql(original, rows));
  });

  it('reports a stream in quarantine, and leaves its rows alone', async () => {
    const url = await tampered("UPDATE snapshots SET state = '{'");
    await using(url, async (database) => {
      const [{ org_id }] = await sql(url, 'SELECT org_id FROM instances');
      const entry = { id, org_id, code: 'PROCESSING_FAILED', message: 'Why.', since: 0 } as const;
      await insertQuarantine(database, entry);
      const expected = [
        { in: 'quarantine', streamId: id, message: expect.stringContaining('Why') },
      ];

      expect((await rebuild(database)).findings).toEqual(expected);
      expect(await sql(url, 'SELECT id FROM incidents')).toEqual([{ id: `${id}.0` }]);
      expect(await sql(url, 'SELECT id FROM instances WHERE has_incident')).toEqual([{ id }]);
    });
    expect((await millrace(['replay', '--verify', '--database', url])).code).toBe(1);
  });

  it('accepts a snapshot of 0.1.0, which has no checksum', async () => {
    const url = await tampered('UPDATE snapshots SET checksum = NULL');
    expect((await using(url, verify)).findings).toEqual([]);
  });

  it('sets the exit code of millrace replay', async () => {
    const url = await tampered('DELETE FROM jobs');
    const replay = (flag: string) => millrace(['replay', flag, '--database', url]);

    expect(await replay('--verify')).toMatchObject({
      code: 1,
      stdout: expect.stringContaining(`${id}: The row`),
    });
    expect(await replay('--rebuild')).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('Repaired 1'),
    });
    expect((await replay('--verify')).code).toBe(0);
  });
});

describe('an audit with a heap of 128 MiB', () => {
  let url: string;

  // Each of the first two parts is larger than the heap. AUDIT_SCALE=8 gives 1 GiB and its data.
  const scale = Number(process.env.AUDIT_SCALE ?? 1);
  const jobs = 12_500 * scale;
  const replay = (...flags: string[]) =>
    millrace(['replay', ...flags, '--database', url], {
      NODE_OPTIONS: `--max-old-space-size=${128 * scale}`,
    });

  beforeAll(async () => {
    const system = await startSystem();
    const each = `<multiInstanceLoopCharacteristics>
      <loopCardinality>${jobs}</loopCardinality></multiInstanceLoopCharacteristics>`;
    const http = await system.http.sandboxWith(
      m.straight('large', m.job('work')),
      m.straight('wide', m.job('each', each)),
    );
    const text = 'x'.repeat(3_000_000);
    const { id } = await http.start('large');
    for (let n = 0; n < 50 * scale; n++) {
      await http.start('large', { text });
      await http.post(`/instances/${id}/variables`, { variables: { text: n + text } });
    }
    await http.start('wide');
    await http.advance();
    await system.stop();
    url = system.databaseUrl;
  }, 300_000 * scale);

  it(
    'verifies and rebuilds many large instances, a long history and a wide one',
    async () => {
      await sql(url, 'DELETE FROM jobs');

      const { code, stdout } = await replay('--rebuild', '--json');

      expect(code).toBe(0);
      expect(JSON.parse(stdout).findings).toHaveLength(jobs + 50 * scale + 1);
      expect(await replay('--verify')).toMatchObject({
        code: 0,
        stdout: expect.stringContaining(`of ${50 * scale + 2} streams`),
      });
    },
    300_000 * scale,
  );
});
