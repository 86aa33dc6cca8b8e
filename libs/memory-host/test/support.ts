import type { Result, Wait } from '@millrace/contracts';
import { MemoryHost, type MemoryHostOptions } from '../src';
import { definitions } from './models';

export const START = Date.UTC(2030, 0, 7, 9);

export function value<T>(result: Result<T>): T {
  if (!result.ok) throw new Error(result.problem.message);
  return result.value;
}

export function deployed(content: string[], options: Partial<MemoryHostOptions> = {}): MemoryHost {
  const runtime = new MemoryHost({ now: START, ...options });
  value(runtime.deploy([{ name: 'model.bpmn', text: definitions(...content) }]));
  return runtime;
}

export function waitsOf<Kind extends Wait['kind']>(runtime: MemoryHost, kind: Kind) {
  const waits = [...runtime.waits.values()].filter((wait) => wait.kind === kind);
  return waits as Extract<Wait, { kind: Kind }>[];
}
