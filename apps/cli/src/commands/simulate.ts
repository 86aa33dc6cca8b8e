import type { Command } from 'commander';
import { positiveInteger } from '../arguments';
import { oneFile, seed, type SimulateOptions, varied } from '../simulate/options';

export function simulate(program: Command): void {
  program
    .command('simulate')
    .description('run models on a virtual clock, to see waiting times and cost')
    .argument('<model...>', 'BPMN files')
    .requiredOption('--sim <file...>', "settings in YAML, or Scylla's simulation configurations")
    .option(
      '--global <file>',
      "resources and timetables: Scylla's global configuration, or YAML",
      oneFile,
    )
    .option('--seed <n>', 'overrides the seeds in the files', seed)
    .option('--runs <n>', 'how many runs to average', positiveInteger, 1)
    .option('--instances <n>', 'overrides the number of instances of each process', positiveInteger)
    .option('--vary <id.setting=values>', 'try several values, as in Clerk.quantity=1,2,3', varied)
    .option('--out <dir>', 'write the HTML report, and the logs and statistics of the first run')
    .option('--json', 'print the figures as JSON')
    .action(async (models: string[], options: SimulateOptions) => {
      const { runSimulate } = await import('../simulate/simulate');
      await runSimulate(models, options);
    });
}
