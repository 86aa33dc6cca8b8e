import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { serviceNames } from '@millrace/contracts';
import { freePort, type LocalPostgres, startNats, startPostgres } from '@millrace/embedded';
import pg from 'pg';
import { findNats } from '../../../tests/support/nats-source';
import { type Env, Server } from '../../../tests/support/processes';
import { Api } from './api';

export interface Deployment {
  api: Api;
  /** Process ids by what they are, PostgreSQL and NATS among them. */
  pids: Map<string, number>;
  query<Row>(text: string): Promise<Row[]>;
}

/** One embedded PostgreSQL, with fsync, for Millrace and its peers alike. */
export class Rig {
  private databases = 0;

  private constructor(
    private readonly folder: string,
    private readonly postgres: LocalPostgres,
  ) {}

  static async use(work: (rig: Rig) => Promise<void>): Promise<void> {
    const folder = mkdtempSync(join(tmpdir(), 'millrace-bench-'));
    const postgres = await startPostgres(folder);
    try {
      await work(new Rig(folder, postgres));
    } finally {
      await postgres.stop();
      rmSync(folder, { recursive: true });
    }
  }

  get postgresPid(): number {
    return Number(this.postgres.pid);
  }

  /** Gives the work a new database, and drops it afterwards so that it costs the next one nothing. */
  async withDatabase<T>(work: (url: string) => Promise<T>): Promise<T> {
    const name = `bench_${++this.databases}`;
    await query(this.postgres.url, `CREATE DATABASE ${name}`);
    const result = await work(this.postgres.url.replace(/[^/]*$/, name));
    await query(this.postgres.url, `DROP DATABASE ${name} WITH (FORCE)`);
    return result;
  }

  /** All in one process; or, with `replicas` of the instances service, a process each on NATS. */
  withMillrace<T>(
    replicas: number | 'one process',
    work: (deployment: Deployment) => Promise<T>,
    settings: Env = {},
  ): Promise<T> {
    return this.withDatabase(async (url) => {
      const port = await freePort();
      const nats =
        replicas === 'one process'
          ? undefined
          : await startNats(natsProgram(), mkdtempSync(join(this.folder, 'nats-')));
      const env = { MILLRACE_DATABASE: url, MILLRACE_NATS: nats?.url, ...settings };
      const servers = new Map(
        layoutOf(replicas, port).map(([name, args]) => [name, new Server(args, env)]),
      );
      const api = new Api(port);
      try {
        await Promise.all([...servers.values()].map((server) => server.start()));
        const pids = new Map(
          [...servers].map(([name, server]) => [name, Number(server.child.pid)]),
        );
        pids.set('PostgreSQL', this.postgresPid);
        if (nats) pids.set('NATS', Number(nats.server.child.pid));
        return await work({ api, pids, query: (text) => query(url, text) });
      } finally {
        api.close();
        await Promise.all([...servers.values()].map((server) => server.stop()));
        await nats?.server.stop();
      }
    });
  }
}

function layoutOf(replicas: number | 'one process', port: number): [string, string[]][] {
  const flags = ['--port', String(port)];
  if (replicas === 'one process') return [['Millrace', flags]];
  const others = serviceNames.filter((name) => name !== 'instances');
  return [
    ['gateway', ['gateway', ...flags]],
    ...Array.from({ length: replicas }, (_, n): [string, string[]] => [
      `instances ${n + 1}`,
      ['instances'],
    ]),
    ...others.map((name): [string, string[]] => [name, [name]]),
  ];
}

function natsProgram(): string {
  const source = findNats();
  if (source && 'program' in source) return source.program;
  throw new Error('This benchmark needs nats-server on PATH.');
}

async function query<Row>(url: string, text: string): Promise<Row[]> {
  const client = new pg.Client({ connectionString: url });
  await client.connect();
  return (await client.query(text).finally(() => client.end())).rows as Row[];
}
