import { type Command, Option } from 'commander';
import { type ServerOptions, withServerOptions } from '../api/options';
import { positiveInteger, texts } from '../arguments';
import { UsageError } from '../failure';
import { type StoreOptions, withStoreOptions } from '../host/options';

export interface ReplayOptions extends ServerOptions, StoreOptions {
  atVersion?: number;
  verify?: boolean;
  rebuild?: boolean;
  salvage?: boolean;
  dryRun?: boolean;
  rebuildHistory?: boolean;
  signAgain?: boolean;
  publicKey?: string[];
  checkpoint?: string;
}

const OTHER_MODES = ['verify', 'rebuild', 'salvage', 'atVersion'];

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
    .option('--dry-run', 'with --salvage: only say what would be done')
    .option(
      '--public-key <file>',
      'with --verify: a key that signs checkpoints; may be repeated',
      texts,
    )
    .option('--checkpoint <digest>', 'with --verify: a checkpoint that must still be there')
    .addOption(
      new Option('--rebuild-history', "rebuild only the history service's read models").conflicts(
        OTHER_MODES,
      ),
    )
    .addOption(
      new Option('--sign-again', 'drop the checkpoints, and sign the log as it is now').conflicts([
        ...OTHER_MODES,
        'rebuildHistory',
      ]),
    );
  withServerOptions(withStoreOptions(command)).action(
    async (id: string | undefined, options: ReplayOptions) => {
      if ((options.publicKey ?? options.checkpoint) && !options.verify) {
        throw new UsageError('--public-key and --checkpoint go with --verify.');
      }
      if (options.salvage) return (await import('../host/salvage')).runSalvage(id, options);
      if (options.dryRun) throw new UsageError('--dry-run goes with --salvage.');
      const isAudit = [
        options.verify,
        options.rebuild,
        options.rebuildHistory,
        options.signAgain,
      ].includes(true);
      if (isAudit === (id !== undefined)) {
        throw new UsageError('Name an instance, or else give --verify, --rebuild or --salvage.');
      }
      if (options.signAgain) return (await import('../host/checkpoints')).runSignAgain(options);
      if (options.rebuildHistory) {
        return (await import('../host/rebuild-history')).runRebuildHistory(options);
      }
      if (id === undefined) return (await import('../host/audit')).runAudit(options);
      return (await import('../api/replay')).runReplay(id, options);
    },
  );
}
