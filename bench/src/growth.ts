import * as m from '../../tests/support/models';
import { medianMs, ratio, whole } from './support/figures';
import { activate, TOPIC } from './support/load';
import { type Deployment, Rig } from './support/rig';

const RUNS = 400;

type Costs = Record<string, number>;

function compare(what: string, sizes: [number, number], small: Costs, large: Costs): void {
  console.log(`${what}, ${whole(sizes[1])} against ${whole(sizes[0])}:`);
  for (const [name, before] of Object.entries(small)) {
    const after = large[name] ?? NaN;
    console.log(
      `  ${name}: ${after.toFixed(2)} ms against ${before.toFixed(2)} ms, ${ratio(after, before)}`,
    );
  }
}

async function warmMedian(work: (run: number) => Promise<unknown>): Promise<number> {
  await medianMs(RUNS, work);
  return medianMs(RUNS, work);
}

/** What autovacuum and the checkpointer would do in time, so that they do not run while we measure. */
async function settle({ query }: Deployment): Promise<void> {
  await query('VACUUM ANALYZE');
  await query('CHECKPOINT');
}

async function storedInstances(deployment: Deployment): Promise<void> {
  const { api } = deployment;
  await api.deploy(m.straight('done'), m.straight('open', m.userTask('wait')));
  const costsAt = async (total: number): Promise<Costs> => {
    await api.startMany('done', total - (await api.count('')), (index) => ({ index }));
    await settle(deployment);
    return {
      'a start': await warmMedian(() => api.post('/instances', { process_key: 'open' })),
      'the newest 100': await warmMedian(() => api.get('/instances?process_key=done&order=desc')),
      '100 active ones': await warmMedian(() => api.get('/instances?state=active')),
    };
  };
  compare(
    'Stored instances',
    [100_000, 1_000_000],
    await costsAt(100_000),
    await costsAt(1_000_000),
  );
}

async function longHistory({ api }: Deployment): Promise<void> {
  await api.deploy(m.straight('open', m.userTask('wait')));
  const costsAt = async (events: number): Promise<Costs> => {
    const { id } = await api.post<{ id: string }>('/instances', { process_key: 'open' });
    const set = (n: number): Promise<unknown> =>
      api.post(`/instances/${id}/variables`, { variables: { n } });
    await medianMs(events - RUNS / 2, set);
    return { 'a command': await medianMs(RUNS, set) };
  };
  // The long one first, so that the short one is measured on a warm server.
  const long = await costsAt(10_000);
  compare('Events of an instance', [1000, 10_000], await costsAt(1000), long);
}

/** Each arrival is alone in its group, so the search for a like instance has to rule all out. */
async function minMaxArrival(deployment: Deployment): Promise<void> {
  const { api } = deployment;
  const rule =
    'name="minMaxRule" minInstances="1" minTimeout="PT0S" maxInstances="5" maxTimeout="PT1H"';
  const ship = m.job('ship', m.batched(5, rule));
  const gate = '<exclusiveGateway id="gate" default="gate_to_pack"/>';
  const shortcut =
    '<sequenceFlow id="skip" sourceRef="gate" targetRef="ship"><conditionExpression>=isPacked</conditionExpression></sequenceFlow>';
  await api.deploy(
    m.model('parcel', m.line(m.start(), gate, m.userTask('pack'), ship, m.end()), shortcut),
  );
  let group = 0;
  const arrive = async (): Promise<void> => {
    await api.post('/instances', {
      process_key: 'parcel',
      variables: { isPacked: true, group: `alone${group++}` },
    });
    await api.post('/jobs/activate', {
      worker_id: 'w',
      topic: 'ship',
      wait_ms: 60_000,
      lock_ms: 3_600_000,
    });
  };
  const costsAt = async (total: number): Promise<Costs> => {
    await api.startMany('parcel', total - (await api.count('')), (index) => ({
      isPacked: false,
      group: index,
    }));
    await settle(deployment);
    return { 'an arrival, until its job is taken': await warmMedian(arrive) };
  };
  compare(
    'Active instances before a min-max batch',
    [10_000, 100_000],
    await costsAt(10_000),
    await costsAt(100_000),
  );
}

/** From the start to the last completion, in bulk. Linear cost gives 10. */
async function multiInstance({ api }: Deployment): Promise<void> {
  const each = `<multiInstanceLoopCharacteristics><extensionElements>
    <zeebe:loopCharacteristics inputCollection="=for n in 1..size return n" inputElement="n" outputCollection="all" outputElement="=n"/>
  </extensionElements></multiInstanceLoopCharacteristics>`;
  await api.deploy(m.straight('each', m.job(TOPIC, each)));
  const workOff = async (size: number): Promise<void> => {
    await api.post('/instances', { process_key: 'each', variables: { size } });
    for (let left = size; left > 0;) {
      const items = (await activate(api, 'w', 500, 0)).map(({ id }) => ({ id }));
      await api.bulk('/jobs/complete', { worker_id: 'w', items });
      left -= items.length;
    }
    if ((await api.count('state=active')) > 0) throw new Error('The instance did not complete.');
  };
  const costsAt = async (size: number, runs: number): Promise<Costs> => ({
    'an instance': await medianMs(runs, () => workOff(size)),
  });
  await workOff(10_000);
  compare(
    'Jobs of a parallel multi-instance',
    [1000, 10_000],
    await costsAt(1000, 30),
    await costsAt(10_000, 5),
  );
}

export async function run(): Promise<void> {
  await Rig.use(async (rig) => {
    for (const benchmark of [multiInstance, longHistory, minMaxArrival, storedInstances]) {
      await rig.withMillrace('one process', benchmark);
    }
  });
}
