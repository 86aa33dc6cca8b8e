import type { Command } from 'commander';
import type { EraseOptions, RetentionOptions } from '../api/erase';
import { withServerOptions } from '../api/options';
import { pairs } from '../arguments';

export function erase(program: Command): void {
  const command = program
    .command('erase')
    .description('erase an ended instance for good, with the instances that it called')
    .argument('<instance>', 'the id of the instance')
    .option('--reason <text>', 'why; it is kept, so leave personal data out')
    .option('--yes', 'do not ask for confirmation');
  withServerOptions(command).action(async (id: string, options: EraseOptions) => {
    await (await import('../api/erase')).runErase(id, options);
  });
}

export function retention(program: Command): void {
  const command = program
    .command('retention')
    .description('show or set how long ended instances are kept')
    .option('--history <period>', 'for all processes: a duration such as P90D, or "forever"')
    .option(
      '--process <key=period>',
      'for one process: a duration, "forever", or "default" to follow --history; may be repeated',
      pairs,
    );
  withServerOptions(command).action(async (options: RetentionOptions) => {
    await (await import('../api/erase')).runRetention(options);
  });
}
