import { catchUp, sizeFrom } from './support/history';
import { inBulk, type Load, type Measured, measureWarm } from './support/load';
import { Rig } from './support/rig';
import { ROUNDS, Rounds } from './support/rounds';

const INSTANCES = sizeFrom('HISTORY_INSTANCES', 15_000);

/** The time includes the catch-up, so the read models owe nothing when it ends. */
const untilCaughtUp: Load = async (api, tasks, instances) => {
  await inBulk(api, tasks, instances);
  await catchUp(api);
};

function measure(rig: Rig, hasHistory: boolean): Promise<Measured[]> {
  const load = hasHistory ? untilCaughtUp : inBulk;
  return rig.withMillrace(
    'one process',
    async (deployment) => [
      await measureWarm(deployment, load, 1, INSTANCES),
      await measureWarm(deployment, load, 10, Math.ceil(INSTANCES / 5)),
    ],
    { MILLRACE_NO_HISTORY: hasHistory ? undefined : 'true' },
  );
}

export async function run(): Promise<void> {
  const rounds = new Rounds('the rate without it');
  await Rig.use(async (rig) => {
    for (let round = 0; round < ROUNDS; round++) {
      const without = await measure(rig, false);
      const withHistory = await measure(rig, true);
      for (const [index, name] of ['One task', 'Ten tasks'].entries()) {
        const [off, on] = [without[index], withHistory[index]];
        if (!off || !on) continue;
        rounds.addRate(`${name}, without the history service`, off);
        rounds.addRate(`${name}, with it`, on, off.rate);
      }
    }
  });
  rounds.print();
}
