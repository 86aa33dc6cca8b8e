import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { numberFromEnv } from '../support/seeded';
import { natsProgram, scratchFolder } from '../support/system';
import { Costs, seconds } from './costs';
import type { Fault } from './faults/fault';
import { Round } from './round';
import { allFaults, faultsNamed, schedule } from './schedule';
import { mountSmallDisk } from './small-disk';

/** The seed fixes the order and the victims of the faults. The machine's timing is not repeatable. */
const SEED = numberFromEnv('CHAOS_SEED') ?? 1;
/** Without it, each kind strikes once. */
const FAULTS = numberFromEnv('CHAOS_FAULTS');
const FAULTS_PER_ROUND = 100;

it('schedules each kind of fault at least 25 times in 1,000', () => {
  const faults = schedule(allFaults, SEED, 1000);
  expect(faults).toHaveLength(1000);
  for (const kind of allFaults) {
    expect(faults.filter((fault) => fault === kind).length, kind.name).toBeGreaterThanOrEqual(25);
  }
});

it.runIf(natsProgram)(
  `loses nothing and repeats nothing under faults (CHAOS_SEED=${SEED})`,
  async () => {
    const faults = schedule(await possibleHere(faultsNamed(process.env.CHAOS_ONLY)), SEED, FAULTS);
    const costs = new Costs();
    // Outside the scratch folder, so that it outlasts a failure.
    const logFolder = mkdtempSync(join(tmpdir(), 'millrace-chaos-'));
    console.log(`The logs are in ${logFolder}, which is kept if the test fails.`);
    onTestFinished(() => console.log(costs.table()));

    const began = performance.now();
    let orders = 0;
    for (let done = 0; done < faults.length; done += FAULTS_PER_ROUND) {
      const part = faults.slice(done, done + FAULTS_PER_ROUND);
      const round = new Round({ natsProgram: natsProgram!, seed: SEED, logFolder, costs });
      onTestFinished(() => round.stop());
      await round.play(part, done + 1);
      await round.stop();
      orders += round.workload.orders;
      const time = seconds(performance.now() - began);
      console.log(`${orders} orders came through ${done + part.length} faults in ${time} s.`);
    }
    rmSync(logFolder, { recursive: true });
  },
  600_000 + (FAULTS ?? 0) * 30_000,
);

async function possibleHere(kinds: Fault[]): Promise<Fault[]> {
  const disk = await mountSmallDisk(scratchFolder());
  await disk?.unmount();
  if (disk) return kinds;
  console.warn('This user cannot mount a tmpfs: the chaos test does not fill a disk.');
  const others = kinds.filter((kind) => !kind.needsSmallDisk);
  if (others.length === 0) throw new Error('None of the chosen faults can be struck here.');
  return others;
}
