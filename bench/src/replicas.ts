import { describeCpu, whole } from './support/figures';
import { inBulk, measureWarm } from './support/load';
import { Rig } from './support/rig';

/** How the work divides. On few cores this shows costs, and cannot show a speed-up. */
export async function run(): Promise<void> {
  await Rig.use(async (rig) => {
    for (const replicas of [1, 2, 4]) {
      const { rate, cpu } = await rig.withMillrace(replicas, (deployment) =>
        measureWarm(deployment, inBulk, 10, 4000),
      );
      console.log(`${replicas} replicas, ten tasks: ${whole(rate)} a second`);
      console.log(`  ms of CPU an instance: ${describeCpu(cpu)}`);
    }
  });
}
