import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { freePort, type LocalPostgres, startPostgres } from '@millrace/embedded';
import { createLog } from '@millrace/platform';
import { Database, isOutage, parseDatabaseUrl } from '@millrace/store';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { eventually, times } from '../support/eventually';
import { millrace } from '../support/processes';
import { createDatabase, scratchFolder, sql } from '../support/system';
import { TcpProxy } from '../support/tcp-proxy';

describe('the text of a database URL', () => {
  it.each([
    ['postgres://a:1,b:2/db', ['a 1', 'b 2']],
    ['postgres://a,b:2/db', ['a 5432', 'b 2']],
    ['postgresql://[::1]:1,[2001:db8::2]/db', ['::1 1', '2001:db8::2 5432']],
    ['postgres:///db?host=a,b&port=7', ['a 7', 'b 7']],
    ['postgres://ignored:9/db?host=a,::1&port=1,2', ['a 1', '::1 2']],
    ['postgres://%2Frun%2Fpostgresql/db', ['/run/postgresql 5432']],
    ['postgres://me@/db?host=/run/postgresql', ['/run/postgresql 5432']],
    ['postgres:///db', ['localhost 5432']],
    ['postgres:/db', ['localhost 5432']],
  ])('%s names its hosts', (url, expected) => {
    const { hosts, parameters } = parseDatabaseUrl(url, {});
    expect(hosts.map(({ name, port }) => `${name} ${port}`)).toEqual(expected);
    expect(parameters.dbname).toBe('db');
  });

  it.each([
    ['p%40ss%2F', 'p@ss/'],
    ['p@s:s', 'p@s:s'],
    ['100%', '100%'],
    ['a b+c', 'a b+c'],
    ['a#b?c', 'a#b?c'],
    ['a,b', 'a,b'],
  ])('reads the password %s', (written, password) => {
    const { hosts, parameters } = parseDatabaseUrl(`postgres://me:${written}@a/db`, {});
    expect(parameters).toMatchObject({ user: 'me', password });
    expect(hosts).toEqual([{ name: 'a', port: 5432 }]);
  });

  it("takes what it leaves out from libpq's variables", () => {
    const env = { PGHOST: 'a,b', PGPORT: '7', PGSSLMODE: 'require', PGDATABASE: 'other' };
    expect(parseDatabaseUrl('postgres:///db', env)).toMatchObject({
      hosts: [
        { name: 'a', port: 7 },
        { name: 'b', port: 7 },
      ],
      parameters: { sslmode: 'require', dbname: 'db' },
    });
  });

  it.each([
    ['postgres:///db?host=a,b,c&port=1,2', '2 ports for 3 hosts'],
    ['postgres://me:secret/x@127.0.0.1/db', 'a slash in the password as %2F'],
    ['postgres://me:secret@127.0.0.1/db?sslrootcert=no-such-file', 'sslrootcert cannot be read'],
  ])('%s is refused with the remedy', async (url, words) => {
    const { code, stderr } = await millrace(['serve', '--port', '0', '--database', url]);
    expect({ code, stderr }).toEqual({ code: 2, stderr: expect.stringContaining(words) });
    expect(stderr).not.toContain('secret');
  });
});

describe('connecting', () => {
  let url: URL;
  beforeAll(async () => {
    url = new URL(await createDatabase());
    await (await Database.open({ url: url.href }, createLog('silent'))).close();
  });

  const at = (hosts: string, query = '') =>
    `postgres://${url.username}:${url.password}@${hosts}${url.pathname}?${query}`;

  async function open(text: string) {
    const database = await Database.open({ url: text }, createLog('silent'));
    onTestFinished(() => database.close());
    return database;
  }

  it('passes over a host that refuses and one that is silent, and does not wait for it again', async () => {
    const silent = await TcpProxy.start(Number(url.port));
    onTestFinished(() => silent.stop());
    silent.silenceAll();
    const hosts = `127.0.0.1:${await freePort()},127.0.0.1:${silent.port},${url.host}`;
    const database = await open(at(hosts, 'connect_timeout=2'));

    silent.resume();
    await Promise.all(times(3, () => database.query('SELECT pg_sleep(0.1)')));
    expect(silent.silence()).toBe(0);
  });

  it('uses a Unix socket, on which sslmode does not apply', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'socket-'));
    const socket = createServer((client) => {
      const server = connect(Number(url.port), url.hostname);
      client.pipe(server).pipe(client);
      for (const side of [client, server]) side.on('error', () => undefined);
    });
    await once(socket.listen(join(folder, '.s.PGSQL.5432')), 'listening');
    onTestFinished(() => {
      socket.close();
      rmSync(folder, { recursive: true });
    });

    const database = await open(at('', `host=${folder}&sslmode=require`));
    expect(await database.findProblem()).toBeUndefined();
  });

  it("adds the URL's options to its own, and still prepares statements", async () => {
    const options = encodeURIComponent('-c work_mem=7MB -c enable_seqscan=on');
    const database = await open(at(url.host, `options=${options}&application_name=mine`));
    const text = `SELECT current_setting('work_mem') AS memory, current_setting('jit') AS jit,
      current_setting('enable_seqscan') AS scans, current_setting('application_name') AS name,
      (SELECT count(*) FROM pg_prepared_statements) AS prepared`;
    expect(await database.prepared(text, [])).toEqual([
      { memory: '7MB', jit: 'off', scans: 'on', name: 'mine', prepared: 1 },
    ]);
  });

  it('names each host and its reason when none can be used', async () => {
    const closed = `127.0.0.1:${await freePort()}`;
    const opening = open(at(`${closed},${url.host}`, 'target_session_attrs=standby'));
    await expect(opening).rejects.toThrow(
      new RegExp(`${closed}: .*ECONNREFUSED.*; ${url.host}: the server is a primary`),
    );
  });

  describe('to two servers', () => {
    let folder: string;
    let second: LocalPostgres;
    const name = `test_${randomUUID().replaceAll('-', '')}`;
    const servers = {} as Record<'a' | 'b', URL>;

    beforeAll(async () => {
      folder = scratchFolder();
      second = await startPostgres(folder);
      for (const [key, admin] of [
        ['a', url.href],
        ['b', second.url],
      ] as const) {
        await sql(admin, `CREATE ROLE ${name} LOGIN PASSWORD 'secret'`);
        await sql(admin, `CREATE DATABASE ${name} OWNER ${name}`);
        servers[key] = new URL(admin);
        await (await Database.open({ url: on(servers[key].host) }, createLog('silent'))).close();
      }
    });
    afterAll(() => second.stop());

    const on = (hosts: string, query = '') => `postgres://${name}:secret@${hosts}/${name}?${query}`;
    const both = (query = '') => on(`${servers.a.host},${servers.b.host}`, query);
    const setReadOnly = (server: URL, value: boolean) =>
      sql(server.href, `ALTER DATABASE ${name} SET default_transaction_read_only = ${value}`);

    async function serverOf(database: Database, seconds = 0) {
      const text = 'SELECT inet_server_port() AS port, pg_sleep($1)';
      const [row] = await database.query<{ port: number }>(text, [seconds]);
      return row!.port === Number(servers.a.port) ? 'a' : 'b';
    }

    it.each([
      ['', 'b'],
      ['any', 'a'],
      ['read-write', 'b'],
      ['read-only', 'a'],
      ['primary', 'a'],
      ['prefer-standby', 'a'],
    ])(
      'with a read-only and a writable one, target_session_attrs=%s takes %s',
      async (target, expected) => {
        await setReadOnly(servers.a, true);
        expect(await serverOf(await open(both(`target_session_attrs=${target}`)))).toBe(expected);
      },
    );

    it('leaves a server that has become read-only after one failed write', async () => {
      await setReadOnly(servers.a, false);
      const database = await open(both('target_session_attrs=read-write'));
      const pooled = () => Promise.all(times(4, () => serverOf(database, 0.2)));
      expect(await pooled()).toEqual(['a', 'a', 'a', 'a']);

      await setReadOnly(servers.a, true);
      await database.query('SET default_transaction_read_only = on');
      await expect(database.query('DELETE FROM attempts')).rejects.toSatisfy(isOutage);

      expect(await pooled()).toEqual(['b', 'b', 'b', 'b']);
    });

    it('is not ready while commits wait for a synchronous standby', async () => {
      const settings = { url: on(servers.b.host), timeoutMs: 1000 };
      const database = await Database.open(settings, createLog('silent'));
      onTestFinished(() => database.close());
      const setStandby = async (standby: string) => {
        await sql(second.url, `ALTER SYSTEM SET synchronous_standby_names = '${standby}'`);
        await sql(second.url, 'SELECT pg_reload_conf()');
      };
      await setStandby('absent');

      const writes: Promise<unknown>[] = [];
      await eventually(async () => {
        const write = database.query('INSERT INTO attempts VALUES ($1, 1)', [randomUUID()]);
        writes.push(write);
        await Promise.race([write, setTimeout(1200)]);
        expect(await database.findProblem()).toContain('synchronous standby');
      });

      await setStandby('');
      await Promise.all(writes);
      expect(await database.findProblem()).toBeUndefined();
    });

    it('leaves a server that still answers, once its address leads to another', async () => {
      await setReadOnly(servers.a, false);
      const address = await TcpProxy.start(Number(servers.a.port));
      const database = await open(on(`127.0.0.1:${address.port}`));
      onTestFinished(() => address.stop());
      address.retarget(Number(servers.b.port));

      await Promise.allSettled(times(3, () => serverOf(database, 0.2)));

      await eventually(async () => {
        expect(await Promise.all(times(3, () => serverOf(database, 0.2)))).toEqual(['b', 'b', 'b']);
      }, 10_000);
    });

    it('tells a standby from a primary', async () => {
      await second.stop();
      writeFileSync(join(folder, 'postgres', 'standby.signal'), '');
      second = await startPostgres(folder);
      servers.b = new URL(second.url);

      for (const target of ['standby', 'prefer-standby', 'read-only']) {
        expect(await serverOf(await open(both(`target_session_attrs=${target}`)))).toBe('b');
      }
      const standbyFirst = on(
        `${servers.b.host},${servers.a.host}`,
        'target_session_attrs=primary',
      );
      expect(await serverOf(await open(standbyFirst))).toBe('a');
    });
  });
});
