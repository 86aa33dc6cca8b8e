import { findRunningPostgres, startPostgres, withFolderLock } from '@millrace/embedded';
import type { Logger } from 'pino';
import { Failure } from '../failure';
import type { StoreOptions } from './options';

export interface Store {
  url: string;
  stop(): Promise<void>;
}

/** The user's database, or the embedded one. `mayShare` allows one that another process runs. */
export async function locateStore(
  { database, data }: StoreOptions,
  log: Logger,
  mayShare: boolean,
): Promise<Store> {
  const leaveRunning = (): Promise<void> => Promise.resolve();
  if (database) return { url: database, stop: leaveRunning };
  const findOrStart = async (): Promise<Store> => {
    const running = await findRunningPostgres(data);
    if (running && mayShare) return { url: running.url, stop: leaveRunning };
    if (running) {
      throw new Error(
        `another Millrace (process ${running.ownerPid}) is using it. Stop that one, or give another --data.`,
      );
    }
    return startPostgres(data, (output) =>
      log.error({ output }, 'The embedded PostgreSQL stopped, and is started again'),
    );
  };
  try {
    return await withFolderLock(data, findOrStart);
  } catch (error) {
    throw new Failure(`Cannot use the data folder ${data}: ${explain(error as Error)}`);
  }
}

function explain({ code, message }: NodeJS.ErrnoException): string {
  const elsewhere = 'another --data, or a --database';
  switch (code) {
    case 'EACCES':
    case 'EPERM':
      return `this user has no access (${message}). Run as its owner, or give ${elsewhere}.`;
    case 'EROFS':
      return `its file system is read-only. Give ${elsewhere}.`;
    case 'EEXIST':
    case 'ENOTDIR':
      return `a file is in its place. Give ${elsewhere}.`;
    default:
      return message;
  }
}
