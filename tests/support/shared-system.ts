import { beforeAll } from 'vitest';
import { startSystem, type System, type Transport } from './system';

/** It has no database URL, processes or `stop`, because other files depend on those. */
export type SharedSystem = Pick<System, 'url' | 'http'>;

/** Each test worker has its own. Their processes end when the worker does. */
const running = new Map<Transport, Promise<System>>();

/**
 * A system with the default settings, which the worker's other files use before and after this one.
 * Each test must work in an org of its own. Use `useSystem` to change settings, to restart a process
 * or to check the whole store.
 */
export function useSharedSystem(transport: Transport = 'memory'): SharedSystem {
  const system = {} as SharedSystem;
  beforeAll(async () => {
    const starting = running.get(transport) ?? startSystem({ transport });
    running.set(transport, starting);
    const { url, http } = await starting;
    Object.assign(system, { url, http });
  });
  return system;
}
