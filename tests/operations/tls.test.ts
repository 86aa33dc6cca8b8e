import { execFileSync, spawnSync } from 'node:child_process';
import { chmodSync, chownSync, copyFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { freePort, startNats, startPostgres } from '@millrace/embedded';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { eventually } from '../support/eventually';
import { Http } from '../support/http';
import * as m from '../support/models';
import { millrace, Server } from '../support/processes';
import { natsProgram, scratchFolder, sql } from '../support/system';

const hasOpenssl = spawnSync('openssl', ['version']).status === 0;

describe.runIf(natsProgram && hasOpenssl)('with credentials and TLS', () => {
  const stops: (() => Promise<unknown>)[] = [];
  let env: Record<string, string>;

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
