import type { Command } from 'commander';
import type { TestOptions } from '../testing/run-tests';

export function test(program: Command): void {
  program
    .command('test')
    .description('run process tests, in memory or against a live system')
    .argument('<path...>', 'scenario files, or folders with *.scenario.json and *.scenario.yaml')
    .option('--url <url>', 'run each in a new sandbox org there, with the key in MILLRACE_KEY')
    .option('--json', 'print the results as one JSON object')
    .action(async (paths: string[], options: TestOptions) => {
      const { runTests } = await import('../testing/run-tests');
      await runTests(paths, options);
    });
}
