import { withClient } from './connection';
import { printInstance } from './instances';
import type { ServerOptions } from './options';

/** With a version, the server answers from the log alone, without snapshot or cache. */
export function runReplay(
  id: string,
  options: ServerOptions & { atVersion?: number },
): Promise<void> {
  return withClient(options, async (client) => {
    const version = options.atVersion ?? (await client.getInstance(id)).version;
    printInstance(await client.getInstance(id, { at_version: version }), options);
  });
}
