import { setTimeout as sleep } from 'node:timers/promises';
import * as m from '../../tests/support/models';
import type { Api } from './support/api';
import { median, medianMs, ratio, whole } from './support/figures';
import { type Deployment, Rig } from './support/rig';
import { residentMiB } from './support/usage';

const TIMERS = 100_000;

async function waitForCompleted(
  api: Api,
  key: string,
  total: number,
  meanwhile?: () => Promise<void>,
): Promise<void> {
  while ((await api.count(`process_key=${key}&state=completed`)) < total) {
    await meanwhile?.();
    await sleep(50);
  }
}

/** Gives the seconds that it took. */
async function broadcast({ api, pids }: Deployment, waiting: number): Promise<number> {
  const key = `listener${waiting}`;
  await api.deploy(m.straight(key, m.catching('hear', m.signal('Go'))), m.straight('bystander'));
  await api.startMany(key, waiting);
  const pid = Number(pids.get('Millrace'));
  const memory = [residentMiB(pid)];
  const others: number[] = [];

  const started = performance.now();
  await api.post('/signals/broadcast', { signal_name: 'Go', variables: { reason: 'a drill' } });
  await waitForCompleted(api, key, waiting, async () => {
    memory.push(residentMiB(pid));
    others.push(await medianMs(1, () => api.post('/instances', { process_key: 'bystander' })));
  });
  const seconds = (performance.now() - started) / 1000;

  console.log(`A signal to ${whole(waiting)}: ${whole(waiting / seconds)} deliveries a second`);
  console.log(`  resident ${memory[0]} MiB before, at most ${Math.max(...memory)} MiB`);
  console.log(
    `  other starts meanwhile: median ${whole(median(others))} ms, slowest ${whole(Math.max(...others))} ms`,
  );
  return seconds;
}

async function timersAtOnce({ api }: Deployment): Promise<void> {
  await api.deploy(
    m.straight('sleeper', m.catching('sleep', m.timer('Date', '=date and time(due)'))),
  );
  // The due time is set from how long a tenth of the starts take.
  const trial = await medianMs(1, () =>
    api.startMany('sleeper', TIMERS / 10, () => ({ due: '2999-01-01T00:00:00Z' })),
  );
  const due = Date.now() + trial * 13;
  await api.startMany('sleeper', TIMERS, () => ({ due: new Date(due).toISOString() }));
  if (Date.now() > due) {
    throw new Error('The timers fell due before all were set. Run it on a quiet machine.');
  }
  await sleep(due - Date.now());
  await waitForCompleted(api, 'sleeper', TIMERS);
  console.log(
    `${whole(TIMERS)} timers due at once: ${whole(TIMERS / ((Date.now() - due) / 1000))} a second`,
  );
}

/** From the due time to the answer that says that the instance has ended. */
async function idleTimer({ api }: Deployment): Promise<void> {
  await api.deploy(m.straight('nap', m.catching('sleep', m.timer('Duration', 'PT0.1S'))));
  const late: number[] = [];
  for (let run = 0; run < 100; run++) {
    const { started_at } = await api.post<{ started_at: string }>('/instances', {
      process_key: 'nap',
      wait_ms: 10_000,
    });
    late.push(Date.now() - Date.parse(started_at) - 100);
  }
  console.log(
    `A timer on an idle system: median ${median(late)} ms late, at most ${Math.max(...late)} ms`,
  );
}

export async function run(): Promise<void> {
  await Rig.use(async (rig) => {
    await rig.withMillrace('one process', async (deployment) => {
      await idleTimer(deployment);
      const small = await broadcast(deployment, 10_000);
      console.log(
        `  ten times the recipients took ${ratio(await broadcast(deployment, 100_000), small)} as long`,
      );
    });
    await rig.withMillrace('one process', timersAtOnce);
  });
}
