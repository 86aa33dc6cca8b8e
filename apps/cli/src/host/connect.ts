import { setTimeout as sleep } from 'node:timers/promises';
import { Bus, MemoryWire, NatsWire } from '@millrace/bus';
import { Database, isOutage, UnusableDatabase } from '@millrace/store';
import type { Logger } from 'pino';
import { Failure, WrongUse } from '../failure';
import type { HostOptions } from './options';

/** Services and their servers often start together. Once connected, they retry for ever. */
const PATIENCE_MS = 10_000;
const RETRY_MS = 250;

export async function openDatabase(url: string, log: Logger, poolSize?: number): Promise<Database> {
  const place = URL.parse(url);
  if (!/^postgres(ql)?:/.test(url)) {
    throw new WrongUse('--database is not a URL such as postgres://user:password@host/name.');
  }
  const what = `the database${place ? ` at ${place.host}${place.pathname}` : ''}`;
  return persist(what, log, isOutage, () => Database.open({ url, poolSize }, log));
}

export async function openBus(options: HostOptions, log: Logger): Promise<Bus> {
  const { nats: url, natsCreds, natsCa, natsCert, natsKey } = options;
  if (!url) return new Bus(new MemoryWire());
  const settings = {
    url,
    credsFile: natsCreds,
    caFile: natsCa,
    certFile: natsCert,
    keyFile: natsKey,
  };
  const what = `NATS at ${url.replace(/[^,]*@/g, '')}`;
  const isAway = (error: unknown): boolean =>
    /CONNECTION_REFUSED|TIMEOUT|ENOTFOUND|EAI_AGAIN/.test(reasonOf(error));
  return new Bus(await persist(what, log, isAway, () => NatsWire.connect(settings, log)));
}

async function persist<T>(
  what: string,
  log: Logger,
  isAway: (error: unknown) => boolean,
  connect: () => Promise<T>,
): Promise<T> {
  const deadline = Date.now() + PATIENCE_MS;
  for (let attempt = 0; ; attempt++) {
    try {
      return await connect();
    } catch (error) {
      if (error instanceof UnusableDatabase) {
        throw new Failure(`Cannot use ${what}: ${error.message}.`);
      }
      if (!isAway(error) || Date.now() > deadline) {
        throw new Failure(
          `Cannot use ${what}: ${reasonOf(error)}. Check that it runs, and the address and credentials.`,
        );
      }
      if (attempt === 0) log.warn({ reason: reasonOf(error) }, `Waiting for ${what}`);
      await sleep(RETRY_MS);
    }
  }
}

/** A failure on both IPv4 and IPv6 has a code and no message. */
function reasonOf(error: unknown): string {
  const { message, code } = error as NodeJS.ErrnoException;
  return (message || String(code)).replace(/\.$/, '');
}
