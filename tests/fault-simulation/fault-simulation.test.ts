import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFailed, onTestFinished } from 'vitest';
import { times } from '../support/eventually';
import { Http } from '../support/http';
import { numberFromEnv } from '../support/seeded';
import { createDatabase } from '../support/system';
import { checkWorkload } from '../support/workload/checks';
import { saveTables } from '../support/workload/save-tables';
import { Workload } from '../support/workload/workload';
import { FaultPlan } from './fault-plan';
import { SimulatedSystem } from './simulated-system';

const FIRST_SEED = numberFromEnv('SIMULATION_SEED') ?? 1;
const SEEDS = numberFromEnv('SIMULATION_SEEDS') ?? 1;
const CLIENTS = 6;
const ORDERS = 60;
const FAN_OUTS = 3;
const EXPECTED_SECONDS = 8;

it('gives the nth message of a subject the same fault, whatever is sent between', () => {
  const faultsOf = (seed: number, othersBetween: number) => {
    const plan = new FaultPlan(seed);
    plan.isActive = true;
    return times(100, () => {
      times(othersBetween, () => plan.next('request', 'other'));
      return plan.next('request', 'subject');
    });
  };
  expect(faultsOf(1, 3)).toEqual(faultsOf(1, 0));
  expect(faultsOf(2, 0)).not.toEqual(faultsOf(1, 0));
});

it.each(times(SEEDS, (n) => FIRST_SEED + n))(
  'loses nothing and doubles nothing with SIMULATION_SEED=%i',
  async (seed) => {
    const databaseUrl = await createDatabase();
    onTestFailed(async () => {
      const folder = mkdtempSync(join(tmpdir(), 'millrace-simulation-'));
      await saveTables(databaseUrl, folder);
      console.log(`Seed ${seed} failed. Its tables are in ${folder}.`);
    });
    const plan = new FaultPlan(seed);
    const system = new SimulatedSystem(databaseUrl, plan);
    onTestFinished(() => system.stop());
    await system.start();
    const workload = new Workload(system.urls);
    onTestFinished(() => workload.stop());

    plan.isActive = true;
    await workload.start(EXPECTED_SECONDS);
    const needsMore = () => workload.orders < ORDERS || plan.unused.length > 0;
    const clients = times(CLIENTS, () => workload.placeOrdersWhile(needsMore, 0));
    for (let count = 0; count < FAN_OUTS; count++) {
      const orders = (count * ORDERS) / FAN_OUTS;
      await workload.until(`${orders} orders are placed`, () => workload.orders >= orders);
      void workload.startFanOut();
    }
    await workload.until('each kind of fault was struck', () => !needsMore());
    await workload.until('the orders are finished', () => workload.unfinished().length === 0);
    await Promise.all(clients);
    plan.isActive = false;

    await checkWorkload(workload, new Http(system.urls[0]!), databaseUrl);
    const faults = [...plan.struck].map(([name, count]) => `${name}: ${count}`).join(', ');
    console.log(`Seed ${seed}: ${workload.orders} orders came through these faults. ${faults}`);
  },
  600_000,
);
