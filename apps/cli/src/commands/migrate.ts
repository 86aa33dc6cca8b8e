import type { Command } from 'commander';
import type { MigrateOptions } from '../api/migrate';
import { withServerOptions } from '../api/options';
import { pairs } from '../arguments';

export function migrate(program: Command): void {
  const command = program
    .command('migrate')
    .description('move running instances to another version of their process')
    .argument('[instance]', 'the id of one instance')
    .option('--from <definition>', 'all active instances of this definition: an id, or KEY@VERSION')
    .option('--to <definition>', 'an id, a key, or KEY@VERSION (default: the latest version)')
    .option('--map <old=new>', 'an element whose id has changed; may be repeated', pairs)
    .option('--reset-timers', 'start the running timers again, as the new version defines them')
    .option('--dry-run', 'say what would happen, and change nothing');
  withServerOptions(command).action(async (id: string | undefined, options: MigrateOptions) => {
    const { runMigrate } = await import('../api/migrate');
    await runMigrate(id, options);
  });
}
