import { type Command, Option } from 'commander';
import { STATES } from '../api/filter-options';
import type { InstancesOptions } from '../api/instances';
import { withServerOptions } from '../api/options';
import { positiveInteger } from '../arguments';

export function instances(program: Command): void {
  const command = program
    .command('instances')
    .description('list instances, the newest first, or show one')
    .argument('[id]', 'the instance to show')
    .option('--process <key>', 'only those of this process')
    .addOption(new Option('--state <state>', 'only those in this state').choices(STATES))
    .option('--business-key <key>', 'only those with this business key')
    .option('--incidents', 'only those with an open incident')
    .option('--limit <n>', 'at most this many', positiveInteger, 50);
  withServerOptions(command).action(async (id: string | undefined, options: InstancesOptions) => {
    const { runInstances } = await import('../api/instances');
    await runInstances(id, options);
  });
}
