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
    const { code, message } = error as NodeJS.ErrnoException;
    const remedy = code === 'EACCES' ? ' Run as the user who made it, or give another --data.' : '';
    throw new Failure(`Cannot use the data folder ${data}: ${message}${remedy}`);
  }
}
