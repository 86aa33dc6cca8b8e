import type { ServiceName } from '@millrace/contracts';
import { type Platform, startService } from '@millrace/platform';
import type { Type } from '@nestjs/common';
import type { Cleanup } from './cleanup';

/** Imported lazily, so that a process loads only the services that it runs. */
const modules: Record<ServiceName, () => Promise<Type>> = {
  identity: async () => (await import('@millrace/identity')).IdentityModule,
  history: async () => (await import('@millrace/history')).HistoryModule,
  instances: async () => (await import('@millrace/instances')).InstancesModule,
  decisions: async () => (await import('@millrace/decisions')).DecisionsModule,
  batching: async () => (await import('@millrace/batching')).BatchingModule,
  signals: async () => (await import('@millrace/signals')).SignalsModule,
  timers: async () => (await import('@millrace/timers')).TimersModule,
};

export function isService(name: string): name is ServiceName {
  return name in modules;
}

export async function startServices(
  names: ServiceName[],
  platform: Platform,
  cleanup: Cleanup,
): Promise<void> {
  for (const name of names) {
    const service = await startService(name, await modules[name](), platform);
    cleanup.atEnd(() => service.close());
  }
}
