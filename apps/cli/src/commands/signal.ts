import type { Command } from 'commander';
import { withServerOptions, withVariableOptions } from '../api/options';
import type { SignalOptions } from '../api/signals';

export function signal(program: Command): void {
  const command = program
    .command('signal')
    .description('send a signal to every instance that waits for it')
    .argument('<name>', 'the name of the signal');
  withServerOptions(withVariableOptions(command)).action(
    async (name: string, options: SignalOptions) => {
      const { runSignal } = await import('../api/signals');
      await runSignal(name, options);
    },
  );
}
