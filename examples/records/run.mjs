// Acts as a CRM that reports a new lead, and then reports that it was won.
import { setTimeout } from 'node:timers/promises';
import { Client } from 'millrace/client';

const millrace = new Client();
const id = `lead-${Date.now()}`;

// A report is accepted first and delivered a moment later.
async function instanceOf(process_key) {
  for (let tries = 0; tries < 300; tries++) {
    const { items } = await millrace.listInstances({ process_key, order: 'desc' });
    const found = items.find(({ target }) => target?.id === id);
    if (found) return `${process_key} waits at ${found.waiting_at} for ${id}`;
    await setTimeout(100);
  }
  throw new Error(`No instance of "${process_key}" has started. Is examples/records deployed?`);
}

const data = { company: 'Example Ltd', value: 5000, status: 'new' };
await millrace.reportRecord({ type: 'lead', id, change: 'created', data });
console.log(await instanceOf('lead'));

await millrace.reportRecord({
  type: 'lead',
  id,
  change: 'updated',
  data: { ...data, status: 'won' },
});
console.log(await instanceOf('onboarding'));
