import type { Result, Wait } from '@millrace/contracts';
import { MemoryHost, type MemoryHostOptions } from '../src';
import { definitions } from './models';

export const START = Date.UTC(2030, 0, 7, 9);

export function value<T>(result: Result<T>): T {
  if (!result.ok) throw new Error(result.problem.message);
  return result.value;
}

export function deployed(content: string[], options: Partial<MemoryHostOptions> = {}): MemoryHost {
  const host = new MemoryHost({ now: START, ...options });
  value(host.deploy([{ name: 'model.bpmn', text: definitions(...content) }]));
  return host;
}

export function waitsOf<Kind extends Wait['kind']>(host: MemoryHost, kind: Kind) {
  const waits = [...host.waits.values()].filter((wait) => wait.kind === kind);
  return waits as Extract<Wait, { kind: Kind }>[];
}
