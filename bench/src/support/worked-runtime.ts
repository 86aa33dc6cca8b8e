import type { Variables } from '@millrace/contracts';
import { MemoryHost } from '@millrace/memory-host';
import { unwrap } from './unwrap';

/**
 * Deploys a model to an in-memory runtime. The function that it gives runs one instance to its
 * end, with a command for each job, and tells how many jobs there were.
 */
export function workedRuntime(text: string, key: string): (variables?: Variables) => number {
  let jobIds: string[] = [];
  let hasCompleted = false;
  const runtime = new MemoryHost({
    now: 0,
    keepsEnded: false,
    listener(_streamId, { effects }) {
      for (const effect of effects) {
        if (effect.type === 'open' && effect.wait.kind === 'job') jobIds.push(effect.wait.id);
        if (effect.type === 'instance') hasCompleted = effect.summary.status === 'completed';
      }
    },
  });
  unwrap(runtime.deploy([{ name: `${key}.bpmn`, text }]));
  return (variables) => {
    jobIds = [];
    unwrap(runtime.start({ key }, { variables }));
    // The list grows while it is worked off.
    for (const id of jobIds) unwrap(runtime.work({ type: 'completeJob', id }));
    if (!hasCompleted) throw new Error(`An instance of "${key}" did not complete.`);
    return jobIds.length;
  };
}
