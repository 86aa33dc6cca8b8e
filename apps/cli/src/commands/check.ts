import type { Command } from 'commander';
import type { CheckOptions } from '../check/check';
import { dialectOption } from '../dialect-option';

export function check(program: Command): void {
  program
    .command('check')
    .description('say whether models would deploy together, and why not, without a server')
    .argument('<path...>', 'BPMN and DMN files, or folders that hold them')
    .addOption(dialectOption())
    .option('--json', 'print JSON, for programs')
    .action(async (paths: string[], options: CheckOptions) => {
      const { runCheck } = await import('../check/check');
      await runCheck(paths, options);
    });
}
