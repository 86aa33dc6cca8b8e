import type { Command } from 'commander';
import type { DeployOptions } from '../api/deploy';
import { withServerOptions } from '../api/options';
import { dialectOption } from '../dialect-option';

export function deploy(program: Command): void {
  const command = program
    .command('deploy')
    .description('deploy BPMN and DMN files, all or none')
    .argument('<path...>', 'files, or folders that hold them')
    .addOption(dialectOption());
  withServerOptions(command).action(async (paths: string[], options: DeployOptions) => {
    const { runDeploy } = await import('../api/deploy');
    await runDeploy(paths, options);
  });
}
