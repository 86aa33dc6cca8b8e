import { type Command, Option } from 'commander';
import { type ServerOptions, withServerOptions } from '../api/options';
import { positiveInteger } from '../arguments';
import { UsageError } from '../failure';
import { type StoreOptions, withStoreOptions } from '../host/options';

export interface ReplayOptions extends ServerOptions, StoreOptions {
  atVersion?: number;
  verify?: boolean;
  rebuild?: boolean;
  salvage?: boolean;
  dryRun?: boolean;
}

export function replay(program: Command): void {
  const command = program
    .command('replay')
    .description("show an instance's past state, or check and repair the store")
    .argument('[instance]', 'the id of the instance')
    .option('--at-version <n>', 'the state after that event (default: the last)', positiveInteger)
    .addOption(
      new Option('--verify', 'check the hash chains, and the projections').conflicts([
        'rebuild',
        'atVersion',
      ]),
    )
    .addOption(
      new Option('--rebuild', 'rebuild the projections from the log').conflicts('atVersion'),
    )
    .addOption(
      new Option(
        '--salvage',
        'cut the instance, or every damaged stream, back to its last sound record',
      ).conflicts(['verify', 'rebuild', 'atVersion']),
    )
    .option('--dry-run', 'with --salvage: only say what would be done');
  withServerOptions(withStoreOptions(command)).action(
    async (id: string | undefined, options: ReplayOptions) => {
      if (options.salvage) return (await import('../host/salvage')).runSalvage(id, options);
      if (options.dryRun) throw new UsageError('--dry-run goes with --salvage.');
      const isAudit = options.verify ?? options.rebuild ?? false;
      if (isAudit === (id !== undefined)) {
        throw new UsageError('Name an instance, or else give --verify, --rebuild or --salvage.');
      }
      if (id === undefined) return (await import('../host/audit')).runAudit(options);
      return (await import('../api/replay')).runReplay(id, options);
    },
  );
}
