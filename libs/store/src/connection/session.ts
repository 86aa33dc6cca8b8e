import type { Socket } from 'node:net';
import pg from 'pg';
import { DatabaseUnavailable } from '../sql/errors';
import type { ServerRole } from './settings';
import type { Host } from './url';

const CLOSE_WITHIN_MS = 1000;

/** Versions, counts and times all stay below 2^53. */
const types = new pg.TypeOverrides();
types.setTypeParser(pg.types.builtins.INT8, Number);
types.setTypeParser(pg.types.builtins.NUMERIC, Number);

const INSPECT = `
  SELECT pg_is_in_recovery() AS "isStandby",
    current_setting('transaction_read_only')::boolean AS "isReadOnly",
    extract(epoch FROM pg_postmaster_start_time())::text AS "serverStart",
    extract(epoch FROM now())::text AS "openedAt",
    pg_backend_pid() AS pid`;

interface Inspection extends ServerRole {
  /** Identifies one run of one server, even if several share an address. */
  serverStart: string;
  /**
   * By the server's clock. A backend with the same pid that started later is a different backend.
   */
  openedAt: string;
  pid: number;
}

/** The driver's client, with two fields that its types leave out. */
export type Client = pg.Client & { processID: number; secretKey: number };

/** An open connection, and what is known of its other end. */
export interface Session extends Inspection {
  client: Client;
  host: Host;
  /** The settings for opening another session to the same server. */
  config: pg.ClientConfig;
  /** A pooler gives out a process id of its own, and may run each transaction on another backend. */
  isBehindPooler: boolean;
}

export async function openSession(
  host: Host,
  config: pg.ClientConfig,
  withinMs: number,
): Promise<Session> {
  const client = new pg.Client({
    ...config,
    host: host.address ?? host.name,
    port: host.port,
    keepAlive: true,
    keepAliveInitialDelayMillis: 10_000,
    types,
  }) as Client;
  // The event can be ignored, because an error also fails the current call or the next one.
  client.on('error', () => undefined);
  try {
    const inspection = await within(client, withinMs, async () => {
      await client.connect();
      return (await client.query(INSPECT)).rows[0] as Inspection;
    });
    const isBehindPooler = inspection.pid !== client.processID;
    return { ...inspection, client, host, config, isBehindPooler };
  } catch (error) {
    socketOf(client).destroy();
    throw error;
  }
}

/** Runs one statement on a new connection to the server of a session, outside the pool. */
export async function queryBeside<Row>(
  { host, config }: Session,
  withinMs: number,
  text: string,
  values: unknown[],
): Promise<Row[]> {
  const { client } = await openSession(host, config, withinMs);
  try {
    return (await within(client, withinMs, () => client.query(text, values))).rows;
  } finally {
    closeClient(client);
  }
}

/** Does not wait, because a silent server never confirms the end. */
export function closeClient(client: Client): void {
  const timer = setTimeout(() => socketOf(client).destroy(), CLOSE_WITHIN_MS).unref();
  client.end(() => clearTimeout(timer));
}

export function socketOf(client: Client): Socket {
  return client.connection.stream as Socket;
}

async function within<T>(client: Client, ms: number, work: () => Promise<T>): Promise<T> {
  const timer = setTimeout(() => {
    socketOf(client).destroy(new DatabaseUnavailable(`no answer within ${ms / 1000} s`));
  }, ms);
  try {
    return await work();
  } finally {
    clearTimeout(timer);
  }
}
