import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { withFolderLock } from '../folder-lock';
import { hasOtherOwner, readAccess, urlOf } from './access';
import { type LocalPostgres, startPostgres } from './postgres';

const WATCH_MS = 500;

export interface SharedPostgres {
  url: string;
  stop(): Promise<void>;
}

/** The users of each folder in this process, which share one claim to it. */
const claims = new Map<string, { users: number; claim: Promise<SharedPostgres> }>();

/**
 * The database of a data folder that several processes may use. One of them runs it. When that one
 * ends, another starts it again on the same port.
 */
export async function sharePostgres(
  folder: string,
  onProblem: (text: string) => void,
): Promise<SharedPostgres> {
  const path = resolve(folder);
  const entry = claims.get(path) ?? { users: 0, claim: claim(path, onProblem) };
  claims.set(path, entry);
  entry.users++;
  const isLastUser = (): boolean => --entry.users === 0 && claims.delete(path);
  const postgres = await entry.claim.catch((error: unknown) => {
    isLastUser();
    throw error;
  });
  return { url: postgres.url, stop: async () => (isLastUser() ? postgres.stop() : undefined) };
}

async function claim(folder: string, onProblem: (text: string) => void): Promise<SharedPostgres> {
  const startUnlessOwned = (): Promise<LocalPostgres | undefined> =>
    withFolderLock(folder, async () =>
      hasOtherOwner(folder) ? undefined : startPostgres(folder, onProblem),
    );
  let own = await startUnlessOwned();
  const access = readAccess(folder);
  if (!access) throw new Error('its access.json is missing.');

  const stopping = new AbortController();
  const watch = async (): Promise<void> => {
    while (!own && !stopping.signal.aborted) {
      if (!hasOtherOwner(folder)) {
        own = await startUnlessOwned().catch((error: Error) => void onProblem(error.message));
      }
      await sleep(WATCH_MS, undefined, { signal: stopping.signal }).catch(() => undefined);
    }
  };
  const watching = watch();
  return {
    url: urlOf(access),
    async stop() {
      stopping.abort();
      await watching;
      await own?.stop();
    },
  };
}
