import type { Command } from 'commander';
import type { StartOptions } from '../api/instances';
import { withServerOptions, withVariableOptions } from '../api/options';
import { pairs, positiveInteger, repeated } from '../arguments';

export function start(program: Command): void {
  const command = program
    .command('start')
    .description('start an instance of the latest version of a process')
    .argument('<process>', 'the key of the process: its id in the model')
    .option('--business-key <key>', 'your own name for the instance')
    .option(
      '--start-at <element>',
      'start here, and not at the start event; may be repeated',
      repeated,
    )
    .option('--target <type=id>', 'the record that the instance runs for', pairs)
    .option('--wait [seconds]', 'wait for the end, by default for 30 s', positiveInteger);
  withServerOptions(withVariableOptions(command)).action(
    async (key: string, options: StartOptions) => {
      const { runStart } = await import('../api/instances');
      await runStart(key, options);
    },
  );
}
