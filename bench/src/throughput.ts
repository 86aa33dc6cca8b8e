import { setTimeout as sleep } from 'node:timers/promises';
import { Client } from '@millrace/client';
import { measureDbos } from './support/dbos';
import { describeCpu, percentile, ratio, whole } from './support/figures';
import {
  inBulk,
  type Load,
  type Measured,
  measureWarm,
  oneByOne,
  ORDER,
  RESULT,
  TOPIC,
} from './support/load';
import { latencies } from './support/latency';
import { type Deployment, Rig } from './support/rig';

/** As users write it: the SDK's worker, and an idempotency key on every request. */
const throughSdk: Load = async (api, tasks, instances) => {
  const client = new Client({ url: `http://127.0.0.1:${api.port}` });
  let jobsLeft = tasks * instances;
  const handler = (): object => {
    jobsLeft--;
    return RESULT;
  };
  const worker = client.work(TOPIC, handler, { concurrency: 500 });
  for (let started = 0; started < instances; started += 250) {
    const length = Math.min(250, instances - started);
    await client.startInstances({
      items: Array.from({ length }, () => ({ process_key: `tasks${tasks}`, variables: ORDER })),
    });
  }
  while (jobsLeft > 0) await sleep(5);
  await worker.stop();
};

function report(what: string, { rate, cpu }: Measured, against: string, theirs: number): void {
  console.log(`${what}: ${whole(rate)} a second, ${ratio(rate, theirs)} ${against}`);
  console.log(`  ms of CPU an instance: ${describeCpu(cpu)}`);
}

async function bulkRates(deployment: Deployment): Promise<[Measured, Measured]> {
  return [
    await measureWarm(deployment, inBulk, 1, 20_000),
    await measureWarm(deployment, inBulk, 10, 4000),
  ];
}

export async function run(): Promise<void> {
  await Rig.use(async (rig) => {
    const runs = [
      { steps: 1, workflows: 2000 },
      { steps: 10, workflows: 500 },
    ];
    const [dbos1 = NaN, dbos10 = NaN] = await rig.withDatabase((url) => measureDbos(url, runs));
    console.log(`DBOS: ${whole(dbos1)} one-step and ${whole(dbos10)} ten-step workflows a second`);

    const [one, ten] = await rig.withMillrace('one process', async (deployment) => {
      const rates = await bulkRates(deployment);
      report('One task, in bulk', rates[0], 'DBOS', dbos1);
      report('Ten tasks, in bulk', rates[1], 'DBOS', dbos10);
      const sdkOne = await measureWarm(deployment, throughSdk, 1, 10_000);
      report('One task, through the SDK', sdkOne, 'DBOS', dbos1);
      const sdkTen = await measureWarm(deployment, throughSdk, 10, 2000);
      report('Ten tasks, through the SDK', sdkTen, 'DBOS', dbos10);
      const singly = await measureWarm(deployment, oneByOne, 1, 5000);
      report('One task, a request each', singly, 'DBOS', dbos1);

      const rate = Math.round(rates[0].rate / 10);
      // The first round is the warm-up.
      await latencies(deployment.api, rate);
      const times = await latencies(deployment.api, rate);
      const [p50, p99] = [0.5, 0.99].map((share) => percentile(times, share).toFixed(1));
      console.log(`Start to end of one task at ${rate} a second: median ${p50} ms, p99 ${p99} ms`);
      return rates;
    });

    const apart = await rig.withMillrace(1, bulkRates);
    report('One task, a process each on NATS', apart[0], 'one process', one.rate);
    report('Ten tasks, a process each on NATS', apart[1], 'one process', ten.rate);
  });
}
