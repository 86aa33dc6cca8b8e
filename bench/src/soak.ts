import { whole } from './support/figures';
import { inBulk, measure, tasksModel } from './support/load';
import { Rig } from './support/rig';
import { residentMiB } from './support/usage';

const MINUTES = Number(process.env.SOAK_MINUTES ?? 10);
const ROUND = 2000;

const WAITING_TABLES = `SELECT sum(pg_total_relation_size(name)) / 1024 / 1024 AS size
  FROM unnest(ARRAY['jobs', 'tasks', 'timers', 'subscriptions', 'outbox']::regclass[]) AS name`;

export async function run(): Promise<void> {
  await Rig.use((rig) =>
    rig.withMillrace('one process', async (deployment) => {
      await deployment.api.deploy(tasksModel(10));
      for (let minute = 1; minute <= MINUTES; minute++) {
        const started = performance.now();
        let instances = 0;
        for (; performance.now() - started < 60_000; instances += ROUND) {
          await measure(deployment, inBulk, 10, ROUND);
        }
        const rate = instances / ((performance.now() - started) / 1000);
        const [tables] = await deployment.query<{ size: string }>(WAITING_TABLES);
        const memory = residentMiB(Number(deployment.pids.get('Millrace')));
        console.log(
          `Minute ${minute}: ${whole(rate)} a second, ${memory} MiB resident, waiting tables ${whole(Number(tables?.size))} MiB`,
        );
      }
    }),
  );
}
