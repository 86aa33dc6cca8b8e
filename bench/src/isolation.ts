// How long another org's start takes while one org does something very large, with a heap of 1 GiB.
import { setTimeout as sleep } from 'node:timers/promises';
import * as m from '../../tests/support/models';
import type { Api } from './support/api';
import { median, medianMs, ratio, whole } from './support/figures';
import { type Deployment, Rig } from './support/rig';
import { residentMiB } from './support/usage';

const BETWEEN_STARTS_MS = 20;
const SCAN_SECONDS = 25;

const numbers = (count: number): number[] => Array.from({ length: count }, (_, index) => index);

function otherStart(api: Api): Promise<number> {
  return medianMs(1, () => api.post('/instances', { org_id: 'other', process_key: 'quick' }));
}

async function beside(
  { api, pids }: Deployment,
  idleMs: number,
  what: string,
  work: () => Promise<unknown>,
): Promise<void> {
  const times: number[] = [];
  let memory = 0;
  const done = new AbortController();
  const watching = (async () => {
    while (!done.signal.aborted) {
      times.push(await otherStart(api));
      memory = Math.max(memory, residentMiB(Number(pids.get('Millrace'))));
      await sleep(BETWEEN_STARTS_MS);
    }
  })();
  const seconds = (await medianMs(1, work).finally(() => done.abort())) / 1000;
  await watching;
  console.log(`${what}: ${seconds.toFixed(1)} s, at most ${memory} MiB resident`);
  console.log(
    `  ${times.length} other starts: median ${whole(median(times))} ms ` +
      `(${ratio(median(times), idleMs)} idle), slowest ${whole(Math.max(...times))} ms`,
  );
}

function largeTable(rules: number): string {
  const rule = (n: number): string =>
    `<rule><inputEntry><text>[${n}..${n + 1})</text></inputEntry><outputEntry><text>"r${n}"</text></outputEntry></rule>`;
  return m.sizeTable().replace(/<rule .*<\/rule>/, numbers(rules).map(rule).join('\n'));
}

async function measure(deployment: Deployment): Promise<void> {
  const { api } = deployment;
  await api.post('/orgs', { id: 'other' });
  await api.post('/deployments', {
    org_id: 'other',
    resources: [{ name: 'quick', content: m.straight('quick') }],
  });
  const scan = m.script('scan', 'below', 'count(numbers[item &lt; n])');
  await api.deploy(
    m.straight('fan', m.job('work', m.forEach())),
    m.straight('scanning', m.containing(scan, m.forEach('below').replace('"item"', '"n"'))),
  );
  const idleMs = await medianMs(200, () => otherStart(api));
  console.log(`A start on an idle server: median ${idleMs.toFixed(1)} ms`);
  const start = (key: string, variables: object): Promise<{ id: string }> =>
    api.post('/instances', { process_key: key, variables });

  let id = '';
  await beside(deployment, idleMs, 'A multi-instance of 100,000 opens its jobs', async () => {
    ({ id } = await start('fan', { items: numbers(100_000) }));
    while ((await api.get<{ total: number }>('/jobs?limit=1')).total < 100_000) await sleep(200);
  });
  await beside(deployment, idleMs, 'It is cancelled', () => api.post(`/instances/${id}/cancel`));

  await beside(deployment, idleMs, 'A table of 20,000 rules is deployed and used', async () => {
    await api.deploy(largeTable(20_000));
    await api.post('/decisions/size/evaluate', { variables: { amount: 19_999 } });
  });

  await beside(deployment, idleMs, 'A script scans 50,000 numbers for each of them', async () => {
    const variables = { items: numbers(50_000), numbers: numbers(50_000) };
    const [started] = await Promise.all([start('scanning', variables), sleep(SCAN_SECONDS * 1000)]);
    await api.post(`/instances/${started.id}/cancel`);
  });
}

export async function run(): Promise<void> {
  process.env.NODE_OPTIONS = '--max-old-space-size=1024';
  await Rig.use((rig) => rig.withMillrace('one process', measure));
}
