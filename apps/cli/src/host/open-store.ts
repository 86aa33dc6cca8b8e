import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { createLog } from '@millrace/platform';
import type { Database } from '@millrace/store';
import { Failure } from '../failure';
import { openDatabase } from './connect';
import { locateStore } from './local-store';
import type { StoreOptions } from './options';

/** For the commands that work on a store which exists, whether or not its services run. */
export async function withStore(
  options: StoreOptions,
  work: (database: Database) => Promise<void>,
): Promise<void> {
  if (!options.database && !existsSync(join(options.data, 'postgres'))) {
    throw new Failure(
      `There is no store in ${options.data}. Give its --data folder, or --database.`,
    );
  }
  const log = createLog('warn');
  const store = await locateStore(options, log, true);
  try {
    const database = await openDatabase(store.url, log);
    await work(database).finally(() => database.close());
  } finally {
    await store.stop();
  }
}
