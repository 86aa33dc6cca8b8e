import { setTimeout as sleep } from 'node:timers/promises';
import { Bus, MemoryTransport, NatsTransport } from '@millrace/bus';
import {
  Database,
  describeDatabaseUrl,
  InvalidDatabaseUrl,
  isOutage,
  parseDatabaseUrl,
  reasonOf,
  UnusableDatabase,
} from '@millrace/store';
import type { Logger } from 'pino';
import { Failure, UsageError } from '../failure';
import type { HostOptions } from './options';

/**
 * How long the first connection is retried, because PostgreSQL and NATS may still be starting. A
 * connection that is lost later is retried without limit.
 */
const CONNECT_TIMEOUT_MS = 10_000;
const RETRY_MS = 250;

export async function openDatabase(
  url: string,
  log: Logger,
  {
    poolSize,
    timeoutMs,
    option = '--database',
  }: { poolSize?: number; timeoutMs?: number; option?: string } = {},
): Promise<Database> {
  try {
    const what = `the database at ${describeDatabaseUrl(parseDatabaseUrl(url))}`;
    const open = (): Promise<Database> => Database.open({ url, poolSize, timeoutMs }, log);
    return await connectWithRetry(what, log, isOutage, open);
  } catch (error) {
    if (!(error instanceof InvalidDatabaseUrl)) throw error;
    throw new UsageError(`Cannot use ${option}: ${error.message}.`);
  }
}

export async function openBus(options: HostOptions, log: Logger): Promise<Bus> {
  const { nats: url, natsCreds, natsCa, natsCert, natsKey } = options;
  if (!url) return new Bus(new MemoryTransport());
  const settings = {
    url,
    credsFile: natsCreds,
    caFile: natsCa,
    certFile: natsCert,
    keyFile: natsKey,
  };
  const what = `NATS at ${url.replace(/[^,]*@/g, '')}`;
  const isUnreachable = (error: unknown): boolean =>
    /CONNECTION_REFUSED|TIMEOUT|ENOTFOUND|EAI_AGAIN/.test(reasonOf(error));
  return new Bus(
    await connectWithRetry(what, log, isUnreachable, () => NatsTransport.connect(settings, log)),
  );
}

async function connectWithRetry<T>(
  what: string,
  log: Logger,
  isUnreachable: (error: unknown) => boolean,
  connect: () => Promise<T>,
): Promise<T> {
  const deadline = Date.now() + CONNECT_TIMEOUT_MS;
  for (let attempt = 0; ; attempt++) {
    try {
      return await connect();
    } catch (error) {
      if (error instanceof InvalidDatabaseUrl) throw error;
      if (error instanceof UnusableDatabase) {
        throw new Failure(`Cannot use ${what}: ${error.message}.`);
      }
      if (!isUnreachable(error) || Date.now() > deadline) {
        throw new Failure(
          `Cannot use ${what}: ${reasonOf(error)}. Check that it runs, and the address and credentials.`,
        );
      }
      if (attempt === 0) log.warn({ reason: reasonOf(error) }, `Waiting for ${what}`);
      await sleep(RETRY_MS);
    }
  }
}
