import { Argument, type Command } from 'commander';
import { type HostOptions, withHostOptions } from '../host/options';
import { type Part, parts } from '../host/parts';

export function serve(program: Command): void {
  const command = program
    .command('serve')
    .description('run these services in this process, or all of them')
    .addArgument(new Argument('[service...]').choices(parts));
  withHostOptions(command).action(async (chosen: Part[], options: HostOptions) => {
    const { runServe } = await import('../host/serve');
    await runServe(chosen, options);
  });
}
