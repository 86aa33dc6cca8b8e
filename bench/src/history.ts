import { describeCpu, ratio, whole } from './support/figures';
import { catchUp, sizeFrom } from './support/history';
import { inBulk, type Load, type Measured, measureWarm } from './support/load';
import { Rig } from './support/rig';

const INSTANCES = sizeFrom('HISTORY_INSTANCES', 20_000);

/** The time includes the catch-up, so the read models owe nothing when it ends. */
const untilCaughtUp: Load = async (api, tasks, instances) => {
  await inBulk(api, tasks, instances);
  await catchUp(api);
};

export async function run(): Promise<void> {
  await Rig.use(async (rig) => {
    const measure = (hasHistory: boolean): Promise<Measured[]> =>
      rig.withMillrace(
        'one process',
        async (deployment) => {
          const load = hasHistory ? untilCaughtUp : inBulk;
          return [
            await measureWarm(deployment, load, 1, INSTANCES),
            await measureWarm(deployment, load, 10, Math.ceil(INSTANCES / 5)),
          ];
        },
        { MILLRACE_NO_HISTORY: hasHistory ? undefined : 'true' },
      );
    const without = await measure(false);
    const withHistory = await measure(true);
    for (const [index, name] of ['One task', 'Ten tasks'].entries()) {
      const [off, on] = [without[index], withHistory[index]];
      if (!off || !on) continue;
      const rates = `${whole(on.rate)} a second with the history service, ${whole(off.rate)} without`;
      console.log(`${name}: ${rates}, ${ratio(on.rate, off.rate)}`);
      console.log(
        `  ms of CPU an instance: ${describeCpu(on.cpu)}; without: ${describeCpu(off.cpu)}`,
      );
    }
  });
}
