import { resetReadModels } from '@millrace/store';
import type { ReplayOptions } from '../commands/replay';
import { printJson } from '../output';
import { withStore } from './open-store';

export function runRebuildHistory(options: ReplayOptions): Promise<void> {
  return withStore(options, async (database) => {
    await database.transaction(resetReadModels);
    if (options.json) return printJson({ ok: true });
    console.log('The read models are emptied. The history service builds them again from the log.');
  });
}
