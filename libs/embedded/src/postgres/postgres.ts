import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort } from '../ports';
import { isAlive } from '../supervised-process';
import { answers, hasOtherOwner, readAccess, urlOf, writeAccess } from './access';
import { readServerPid, stopWithPgCtl } from './pg-ctl';
import { initialise, launch, postgresCommand } from './programs';

const STOP_WITHIN_MS = 30_000;

export interface LocalPostgres {
  url: string;
  /** Whether this start made the database. */
  isNew: boolean;
  readonly pid: number | undefined;
  stop(): Promise<void>;
}

/** The database of a data folder, if another Millrace is running it. */
export async function findRunningPostgres(
  folder: string,
): Promise<{ url: string; ownerPid: number } | undefined> {
  const access = readAccess(folder);
  if (!access || !hasOtherOwner(folder)) return undefined;
  const url = urlOf(access);
  return (await answers(url)) ? { url, ownerPid: access.ownerPid } : undefined;
}

/** A real PostgreSQL on loopback, with fsync, whose data is in `folder`. It restarts if it dies. */
export async function startPostgres(
  folder: string,
  onRestart?: (reason: string) => void,
  usesPgCtl = process.platform === 'win32',
): Promise<LocalPostgres> {
  const data = resolve(folder, 'postgres');
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  const isNew = !existsSync(data);
  // A server that pg_ctl has started outlives a Millrace that was killed.
  const owner = readAccess(folder)?.ownerPid;
  if (usesPgCtl && !isNew && owner && !isAlive(owner)) {
    await stopWithPgCtl(postgresCommand('pg_ctl', data));
  }
  if (!isNew) await waitUntilFree(data);
  const earlier = readAccess(folder);
  // Other processes may still be trying to connect to the earlier port.
  const port = await freePort(undefined, earlier?.port).catch(() => freePort());
  const password = earlier?.password ?? randomBytes(24).toString('hex');
  const access = { ownerPid: process.pid, port, password };
  writeAccess(folder, access);
  if (isNew) await initialise(data, password);

  let server = await launch(data, access, usesPgCtl);
  let isStopping = false;
  const supervising = (async () => {
    for (await server.exited; !isStopping; await server.exited) {
      onRestart?.(server.output);
      await sleep(1000);
      server = await waitUntilFree(data)
        .then(() => launch(data, access, usesPgCtl))
        .catch(() => server);
      if (isStopping) await server.stop();
    }
  })();
  return {
    url: urlOf(access),
    isNew,
    get pid() {
      return server.pid;
    },
    async stop() {
      isStopping = true;
      await server.stop();
      await supervising;
      if (readAccess(folder)?.ownerPid === process.pid) {
        writeAccess(folder, { ...access, ownerPid: 0 });
      }
    },
  };
}

/**
 * After a kill -9 of Millrace, its database may still be shutting down, or may have left its lock
 * file behind.
 */
async function waitUntilFree(data: string): Promise<void> {
  const lock = join(data, 'postmaster.pid');
  const deadline = Date.now() + STOP_WITHIN_MS;
  for (;;) {
    const pid = readServerPid(data);
    if (!pid || !isAlive(pid, 'postgres')) return rmSync(lock, { force: true });
    if (Date.now() > deadline) {
      throw new Error(`Process ${pid} is running the database in ${data}. Stop it first.`);
    }
    await sleep(50);
  }
}
