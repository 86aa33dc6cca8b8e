import type { Retention } from '@millrace/client';
import { printJson, printTable } from '../output';
import { confirm } from './confirm';
import { withClient } from './connection';
import type { ServerOptions } from './options';

export interface EraseOptions extends ServerOptions {
  reason?: string;
  yes?: boolean;
}

export interface RetentionOptions extends ServerOptions {
  history?: string;
  process?: [key: string, period: string][];
}

const FOR_EVER = 'forever';
const NO_OWN_PERIOD = 'default';

export function runErase(id: string, options: EraseOptions): Promise<void> {
  return withClient(options, async (client) => {
    if (!options.yes) {
      const { process_key } = await client.getInstance(id);
      await confirm(`Erase this instance of "${process_key}", and those that it called, for good?`);
    }
    const answer = await client.eraseInstance(id, { reason: options.reason });
    if (options.json) return printJson(answer);
    for (const erased of answer.erased) console.log(`Erased ${erased}`);
  });
}

/** The flags change the stored policy. What they do not name stays as it is. */
export function runRetention(options: RetentionOptions): Promise<void> {
  return withClient(options, async (client) => {
    let policy = await client.getRetention();
    if (options.history !== undefined || options.process) {
      policy = await client.setRetention(changed(policy, options));
    }
    if (options.json) return printJson(policy);
    const own = Object.entries(policy.processes).map(([key, period]) => [key, period ?? FOR_EVER]);
    const others = own.length > 0 ? '(all others)' : '(all)';
    printTable([['PROCESS', 'KEPT AFTER THE END'], ...own, [others, policy.history ?? FOR_EVER]]);
  });
}

function changed(policy: Retention, { history, process = [] }: RetentionOptions): Retention {
  const toPeriod = (text: string): string | null => (text === FOR_EVER ? null : text);
  const processes = new Map(Object.entries(policy.processes));
  for (const [key, text] of process) {
    if (text === NO_OWN_PERIOD) processes.delete(key);
    else processes.set(key, toPeriod(text));
  }
  return {
    history: history === undefined ? policy.history : toPeriod(history),
    processes: Object.fromEntries(processes),
  };
}
