import { randomUUID } from 'node:crypto';
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { serviceNames } from '@millrace/contracts';
import { freePort, startNats } from '@millrace/embedded';
import pg from 'pg';
import { afterAll, beforeAll, inject } from 'vitest';
import { Http } from './http';
import { type Env, Server } from './processes';

export type Transport = 'memory' | 'nats';

/** For `describe.each`. Without a NATS, the global set-up has said that its tests are skipped. */
export const transports: Transport[] = inject('nats') ? ['memory', 'nats'] : ['memory'];

const source = inject('nats');

/** Tests that kill NATS or give it flags need the program, and not a container. */
export const natsProgram = source && 'program' in source ? source.program : undefined;

export interface SystemOptions {
  transport?: Transport;
  env?: Env;
  /** On NATS: the services of each process, beside the gateway's. By default one has all five. */
  layout?: string[][];
  /** By default a new, empty one. */
  databaseUrl?: string;
}

/** The built product, as processes on real PostgreSQL and, if asked, real NATS. */
export interface System {
  url: string;
  /** With the admin key, if `env` has one. */
  http: Http;
  databaseUrl: string;
  natsUrl?: string;
  /** The gateway's process is the first. */
  servers: Server[];
  stop(): Promise<void>;
}

export function scratchFolder(): string {
  return mkdtempSync(join(inject('scratch'), 'folder-'));
}

export async function sql(databaseUrl: string, text: string, values?: unknown[]) {
  const client = new pg.Client({ connectionString: databaseUrl });
  // A lost connection also fails the query. Without a listener, the event would be an uncaught error.
  client.on('error', () => undefined);
  await client.connect();
  try {
    return (await client.query(text, values)).rows;
  } finally {
    await client.end();
  }
}

/** Empty, or a copy of one that nothing is connected to. */
export async function createDatabase(copyOf?: string): Promise<string> {
  const template = copyOf ? new URL(copyOf).pathname.slice(1) : 'template1';
  const name = `test_${randomUUID().replaceAll('-', '')}`;
  await sql(inject('postgresUrl'), `CREATE DATABASE ${name} TEMPLATE ${template}`);
  return inject('postgresUrl').replace(/[^/]*$/, name);
}

async function startBroker(): Promise<{ url: string; stop(): Promise<unknown> }> {
  if (!source) throw new Error('There is no NATS');
  if ('program' in source) {
    const { url, server } = await startNats(source.program, scratchFolder());
    return { url, stop: () => server.stop() };
  }
  const { GenericContainer, Wait } = await import('testcontainers');
  const container = await new GenericContainer(source.image)
    .withCommand(['-js'])
    .withExposedPorts(4222)
    .withWaitStrategy(Wait.forLogMessage('Server is ready'))
    .start();
  return {
    url: `nats://${container.getHost()}:${container.getMappedPort(4222)}`,
    stop: () => container.stop(),
  };
}

export async function startSystem(options: SystemOptions = {}): Promise<System> {
  const databaseUrl = options.databaseUrl ?? (await createDatabase());
  const broker = options.transport === 'nats' ? await startBroker() : undefined;
  const env = { MILLRACE_DATABASE: databaseUrl, MILLRACE_NATS: broker?.url, ...options.env };
  const port = ['--port', String(await freePort())];
  const layout = broker
    ? [['gateway', ...port], ...(options.layout ?? [[...serviceNames]])]
    : [port];
  const servers = layout.map((args) => new Server(args, env));
  await Promise.all(servers.map((server) => server.start()));

  const url = `http://127.0.0.1:${port[1]}`;
  return {
    url,
    http: new Http(url, undefined, options.env?.MILLRACE_ADMIN_KEY),
    databaseUrl,
    natsUrl: broker?.url,
    servers,
    async stop() {
      await Promise.all(servers.map((server) => server.stop('SIGKILL')));
      await broker?.stop();
    },
  };
}

/** A new system for the tests of the enclosing `describe`. Its fields are set before they run. */
export function useSystem(options?: SystemOptions): System {
  const system = {} as System;
  beforeAll(async () => void Object.assign(system, await startSystem(options)));
  afterAll(() => system.stop?.());
  return system;
}
