import type { Command } from 'commander';
import { positiveInteger } from '../arguments';
import type { ClusterOptions } from '../host/cluster';
import { setting, withHostOptions } from '../host/options';

export function cluster(program: Command): void {
  const command = program
    .command('cluster')
    .description('run each service as a process of its own, on a real NATS, on this machine')
    .addOption(
      setting('--replicas <n>', 'processes for each service').default(1).argParser(positiveInteger),
    );
  withHostOptions(command).action(async (options: ClusterOptions) => {
    const { runCluster } = await import('../host/cluster');
    await runCluster(options);
  });
}
