import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Client } from '@millrace/client';
import { bin } from '../../tests/support/processes';
import { measureApart } from './support/apart';
import { inBulks, latencies, loneMs, ordinary } from './support/client-loads';
import { type DbosFigures, measureDbos } from './support/dbos';
import { percentile } from './support/figures';
import {
  inBulk,
  type Load,
  measureWarm,
  type Measured,
  oneByOne,
  tasksModel,
} from './support/load';
import { type Deployment, Rig } from './support/rig';
import { ROUNDS, Rounds } from './support/rounds';
import { cpuMs, cpuMsOf } from './support/usage';

const LATENCY_RATE = 400;

const SIZES = [
  { name: 'one task', tasks: 1, instances: 10_000 },
  { name: 'ten tasks', tasks: 10, instances: 2500 },
];

interface EmbeddedFigures {
  runs: { rate: number; cpu: [string, number][] }[];
  loneMs: number;
}

/** `measureApart` calls this, so that each library has a process to itself. */
export function measure(
  subject: 'dbos' | 'embedded',
  url: string,
  postgresPid: number,
): Promise<object> {
  return subject === 'dbos' ? measureDbos(url) : measureEmbedded(url, postgresPid);
}

async function measureEmbedded(database: string, postgresPid: number): Promise<EmbeddedFigures> {
  const { startMillrace } = (await import(
    pathToFileURL(join(dirname(bin), 'embedded.js')).href
  )) as {
    startMillrace(options: object): Promise<{ client: Client; stop(): Promise<void> }>;
  };
  const { client, stop } = await startMillrace({ database });
  const runs: EmbeddedFigures['runs'] = [];
  for (const { tasks, instances } of SIZES) {
    await client.deploy([{ name: 'tasks.bpmn', content: tasksModel(tasks) }]);
    await ordinary(client, tasks, instances / 2);
    const [started, own, postgres] = [performance.now(), cpuMs(), cpuMsOf(postgresPid)];
    await ordinary(client, tasks, instances);
    runs.push({
      rate: instances / ((performance.now() - started) / 1000),
      cpu: [
        ['the program', (cpuMs() - own) / instances],
        ['PostgreSQL', (cpuMsOf(postgresPid) - postgres) / instances],
      ],
    });
  }
  return { runs, loneMs: await loneMs(client).finally(stop) };
}

function clientOf({ api }: Deployment): Client {
  return new Client({ url: `http://127.0.0.1:${api.port}` });
}

function measureClient(
  deployment: Deployment,
  load: typeof ordinary,
  size: (typeof SIZES)[number],
): Promise<Measured> {
  const throughClient: Load = (_api, tasks, instances) =>
    load(clientOf(deployment), tasks, instances);
  return measureWarm(deployment, throughClient, size.tasks, size.instances);
}

async function measureServer(
  deployment: Deployment,
  dbos: DbosFigures,
  rounds: Rounds,
): Promise<void> {
  for (const [index, size] of SIZES.entries()) {
    const measured = await measureClient(deployment, ordinary, size);
    rounds.addRate(`Ordinary code, ${size.name}`, measured, dbos.rates[index]);
  }
  const client = clientOf(deployment);
  rounds.addTime('One ten-task instance alone', await loneMs(client), dbos.loneMs);
  // The first run is the warm-up, in which the read models also catch up with the loads above.
  await latencies(client, LATENCY_RATE, 10);
  const times = await latencies(client, LATENCY_RATE, 10);
  for (const percent of [50, 99]) {
    rounds.addTime(
      `p${percent} at ${LATENCY_RATE} starts a second`,
      percentile(times, percent / 100),
    );
  }
  for (const [index, size] of SIZES.entries()) {
    const theirs = dbos.bestRates[index];
    rounds.addRate(
      `In bulk through the SDK, ${size.name}`,
      await measureClient(deployment, inBulks, size),
      theirs,
    );
    const polled = await measureWarm(deployment, inBulk, size.tasks, size.instances);
    rounds.addRate(`In bulk over plain HTTP, ${size.name}`, polled, theirs);
  }
  const singly = await measureWarm(deployment, oneByOne, 1, 3000);
  rounds.addRate('An HTTP request for each step, one task', singly, dbos.rates[0]);
}

async function measureRound(rig: Rig, rounds: Rounds): Promise<void> {
  const apart = <Figures>(subject: string): Promise<Figures> =>
    rig.withDatabase(async (url) => measureApart(import.meta.url, [subject, url, rig.postgresPid]));

  const dbos = await apart<DbosFigures>('dbos');
  for (const [index, { name }] of SIZES.entries()) {
    rounds.addRate(`DBOS with 64 callers, ${name}`, { rate: dbos.rates[index] ?? NaN });
    rounds.addRate(`DBOS at its best, ${name}`, { rate: dbos.bestRates[index] ?? NaN });
  }
  rounds.addTime('DBOS, one ten-task workflow alone', dbos.loneMs);

  const embedded = await apart<EmbeddedFigures>('embedded');
  for (const [index, { rate, cpu }] of embedded.runs.entries()) {
    rounds.addRate(
      `Embedded, ${SIZES[index]?.name}`,
      { rate, cpu: new Map(cpu) },
      dbos.rates[index],
    );
  }
  rounds.addTime('One ten-task instance alone, embedded', embedded.loneMs, dbos.loneMs);

  await rig.withMillrace('one process', (deployment) => measureServer(deployment, dbos, rounds));
  await rig.withMillrace(1, async (deployment) => {
    for (const [index, size] of SIZES.entries()) {
      const measured = await measureClient(deployment, ordinary, size);
      rounds.addRate(`Ordinary code on NATS, ${size.name}`, measured, dbos.rates[index]);
    }
  });
}

export async function run(): Promise<void> {
  const rounds = new Rounds('DBOS');
  await Rig.use(async (rig) => {
    for (let round = 0; round < ROUNDS; round++) await measureRound(rig, rounds);
  });
  rounds.print();
}
