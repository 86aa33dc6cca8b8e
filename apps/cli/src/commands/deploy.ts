import type { Command } from 'commander';
import { type ServerOptions, withServerOptions } from '../api/options';

export function deploy(program: Command): void {
  const command = program
    .command('deploy')
    .description('deploy BPMN and DMN files, all or none')
    .argument('<path...>', 'files, or folders that hold them');
  withServerOptions(command).action(async (paths: string[], options: ServerOptions) => {
    const { runDeploy } = await import('../api/deploy');
    await runDeploy(paths, options);
  });
}
