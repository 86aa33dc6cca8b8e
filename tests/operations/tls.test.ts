import { execFileSync, spawnSync } from 'node:child_process';
import { chmodSync, chownSync, copyFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { freePort, startNats, startPostgres } from '@millrace/embedded';
import { Database } from '@millrace/store';
import { pino } from 'pino';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { eventually } from '../support/eventually';
import { Http } from '../support/http';
import * as m from '../support/models';
import { millrace, Server } from '../support/processes';
import { createDatabase, natsProgram, scratchFolder, sql } from '../support/system';

const hasOpenssl = spawnSync('openssl', ['version']).status === 0;

describe.runIf(natsProgram && hasOpenssl)('with credentials and TLS', () => {
  const stops: (() => Promise<unknown>)[] = [];
  let env: Record<string, string>;
  let files: { ours: string; other: string };

  beforeAll(async () => {
    const folder = scratchFolder();
    const [cert, key] = [join(folder, 'server.crt'), join(folder, 'server.key')];
    const subject = [
      '-subj',
      '/CN=localhost',
      '-addext',
      'subjectAltName=DNS:localhost,IP:127.0.0.1',
    ];
    execFileSync(
      'openssl',
      ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-keyout', key, '-out', cert, ...subject],
      { stdio: 'ignore' },
    );

    files = { ours: cert, other: join(folder, 'other.crt') };
    const other = ['-keyout', join(folder, 'other.key'), '-out', files.other, '-subj', '/CN=other'];
    execFileSync('openssl', ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', ...other], {
      stdio: 'ignore',
    });

    const tls = ['--tlsverify', '--tlscert', cert, '--tlskey', key, '--tlscacert', cert];
    const nats = await startNats(natsProgram!, folder, {
      args: [...tls, '--user', 'engine', '--pass', 'p@ss'],
    });
    const postgres = await startPostgres(folder);
    stops.push(
      () => nats.server.stop(),
      () => postgres.stop(),
    );
    const { uid, gid } = statSync(join(folder, 'postgres'));
    for (const name of ['server.crt', 'server.key']) {
      const copy = join(folder, 'postgres', name);
      copyFileSync(join(folder, name), copy);
      chownSync(copy, uid, gid);
      chmodSync(copy, 0o600);
    }
    await sql(postgres.url, 'ALTER SYSTEM SET ssl = on');
    await sql(postgres.url, 'SELECT pg_reload_conf()');

    env = {
      MILLRACE_DATABASE: `${postgres.url.replace('127.0.0.1', 'localhost')}?sslmode=verify-full&sslrootcert=${cert}`,
      MILLRACE_NATS: `tls://engine:p%40ss@localhost:${nats.port}`,
      MILLRACE_NATS_CA: cert,
      MILLRACE_NATS_CERT: cert,
      MILLRACE_NATS_KEY: key,
    };
    await eventually(() => sql(env.MILLRACE_DATABASE!, 'SELECT'));
  });
  afterAll(() => Promise.all(stops.map((stop) => stop())));

  it('runs a process', async () => {
    const port = await freePort();
    const server = await new Server(['--port', String(port)], env).start();
    stops.push(() => server.stop('SIGKILL'));
    const http = new Http(`http://127.0.0.1:${port}`);
    await http.deploy(m.straight('p'));

    expect((await http.start('p')).state).toBe('completed');
    const connections =
      "SELECT DISTINCT ssl FROM pg_stat_ssl JOIN pg_stat_activity USING (pid) WHERE application_name = 'millrace'";
    expect(await sql(env.MILLRACE_DATABASE!, connections)).toEqual([{ ssl: true }]);
  });

  /** Says how a connection with this URL is protected, and whether a warning tells of it. */
  async function connectTo(url: string) {
    let log = '';
    const database = await Database.open({ url }, pino({}, { write: (line) => (log += line) }));
    const text = 'SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()';
    const [row] = await database.query<{ ssl: boolean }>(text).finally(() => database.close());
    return `${row!.ssl ? 'TLS' : 'plain'}${log.includes('not verified') ? ', warned' : ''}`;
  }

  const WRONG_NAME = 'host=wrong.invalid&hostaddr=127.0.0.1';
  const withQuery = (query: string) =>
    env
      .MILLRACE_DATABASE!.replace(/\?.*/, `?${query}`)
      .replace('OURS', files.ours)
      .replace('OTHER', files.other);

  it.each([
    ['', 'TLS'],
    ['sslmode=disable', 'plain'],
    ['sslmode=allow', 'plain, warned'],
    ['sslmode=prefer', 'TLS, warned'],
    ['sslmode=require', 'TLS, warned'],
    ['sslmode=no-verify', 'TLS'],
    ['ssl=true', 'TLS, warned'],
    ['sslrootcert=OURS', 'TLS'],
    [`sslmode=require&sslrootcert=OURS&${WRONG_NAME}`, 'TLS'],
    [`sslmode=verify-ca&sslrootcert=OURS&${WRONG_NAME}`, 'TLS'],
  ])('connects to the database with ?%s: %s', async (query, expected) => {
    expect(await connectTo(withQuery(query))).toBe(expected);
  });

  it.each([
    ['sslmode=require&sslrootcert=OTHER', 'self-signed'],
    ['sslmode=verify-ca', 'self-signed'],
    ['sslrootcert=system', 'self-signed'],
    ['sslmode=mistyped', 'self-signed'],
    [`sslmode=verify-full&sslrootcert=OURS&${WRONG_NAME}`, 'wrong.invalid'],
  ])('does not trust the database with ?%s', async (query, reason) => {
    await expect(connectTo(withQuery(query))).rejects.toThrow(reason);
  });

  it('uses a database without TLS only if sslmode allows it', async () => {
    const url = await createDatabase();
    expect(await connectTo(`${url}?sslmode=prefer`)).toBe('plain, warned');
    await expect(connectTo(`${url}?sslmode=require`)).rejects.toThrow('does not support SSL');
  });

  it.each([
    [
      'a wrong password',
      () => ({ MILLRACE_NATS: env.MILLRACE_NATS!.replace('p%40ss', 'guess') }),
      'NATS at',
    ],
    ['a NATS that it cannot trust', () => ({ MILLRACE_NATS_CA: undefined }), 'NATS at'],
    [
      'a database that it cannot trust',
      () => ({ MILLRACE_DATABASE: env.MILLRACE_DATABASE!.replace(/&.*/, '') }),
      'the database at',
    ],
  ])('does not start with %s', async (_, change, what) => {
    const { code, stderr } = await millrace(['serve', '--port', '0'], { ...env, ...change() });
    expect(code).toBe(1);
    expect(stderr).toContain(`Cannot use ${what}`);
    expect(stderr).not.toMatch(/guess|p%40ss/);
  });
});
