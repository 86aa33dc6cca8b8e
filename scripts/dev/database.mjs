import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { bundle } from '../bundle.mjs';
import { root } from '../ready.mjs';

/** Apart from the data of `npm start`, which an unfinished migration must not change. */
const DEFAULT_FOLDER = join(root, '.millrace/dev');

/** Starts PostgreSQL from this process, so that it stays up while the server restarts. */
export async function startDatabase(out) {
  const { MILLRACE_DATABASE: url, MILLRACE_DATA: folder = DEFAULT_FOLDER } = process.env;
  if (url) return { url, stop: async () => undefined };

  const file = join(out, 'embedded.js');
  await bundle('libs/embedded/src/index.ts', { file, codeSplitting: false });
  const { findRunningPostgres, startPostgres, withFolderLock } = await import(pathToFileURL(file));
  return withFolderLock(folder, async () => {
    const running = await findRunningPostgres(folder);
    if (running) throw new Error(`Process ${running.ownerPid} is using ${folder}. Stop it first.`);
    return startPostgres(folder);
  });
}
