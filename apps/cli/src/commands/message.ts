import type { Command } from 'commander';
import { withServerOptions, withVariableOptions } from '../api/options';
import type { MessageOptions } from '../api/signals';

export function message(program: Command): void {
  const command = program
    .command('message')
    .description('send a message to one instance')
    .argument('<name>', 'the name of the message')
    .option('--correlation-key <key>', 'which instance it is for')
    .option('--ttl <duration>', 'keep it this long if nobody waits yet, such as PT10M')
    .option('--message-id <id>', 'your own id, used to detect a duplicate');
  withServerOptions(withVariableOptions(command)).action(
    async (name: string, options: MessageOptions) => {
      const { runMessage } = await import('../api/signals');
      await runMessage(name, options);
    },
  );
}
