import { setTimeout as sleep } from 'node:timers/promises';
import { whole } from './support/figures';
import { clientOf, sizeFrom } from './support/history';
import { inBulk, tasksModel } from './support/load';
import { type Deployment, Rig } from './support/rig';

const ROUNDS = sizeFrom('RETENTION_ROUNDS', 12);
const RATE = sizeFrom('RETENTION_RATE', 500);
const ROUND_S = 5;

const SIZE = `SELECT sum(pg_total_relation_size(oid)) AS bytes FROM pg_class
  WHERE relkind = 'r' AND relnamespace = 'public'::regnamespace`;

/**
 * A round stands for a month. Tombstones are kept for 30 days of real time, so they are made that
 * much older. The vacuum is the one that autovacuum would run within a minute.
 */
async function endRound({ query }: Deployment): Promise<number> {
  await query(
    "UPDATE erasures SET stored_at = stored_at - interval '31 days' WHERE stored_at > now() - interval '1 day'",
  );
  await query('VACUUM');
  const [size] = await query<{ bytes: string }>(SIZE);
  return Number(size?.bytes);
}

export async function run(): Promise<void> {
  await Rig.use((rig) =>
    rig.withMillrace('one process', async (deployment) => {
      const { api } = deployment;
      await api.deploy(tasksModel(1));
      await clientOf(api).setRetention({ history: `PT${ROUND_S}S` });
      const sizes: number[] = [];
      for (let round = 1; round <= ROUNDS; round++) {
        for (let second = 0; second < ROUND_S; second++) {
          await Promise.all([inBulk(api, 1, RATE), sleep(1000)]);
        }
        const bytes = await endRound(deployment);
        sizes.push(bytes);
        const counts = `${whole(round * ROUND_S * RATE)} started, ${whole(await api.count(''))} kept`;
        console.log(`Round ${round}: ${counts}, ${(bytes / 2 ** 20).toFixed(1)} MiB`);
      }
      const third = Math.floor(ROUNDS / 3);
      const peak = (from: number): number => Math.max(...sizes.slice(from, from + third));
      const growth = (peak(ROUNDS - third) - peak(ROUNDS - 2 * third)) / (third * ROUND_S * RATE);
      console.log(
        `The last third's peak exceeds the second's by ${whole(growth)} bytes an instance.`,
      );
    }),
  );
}
