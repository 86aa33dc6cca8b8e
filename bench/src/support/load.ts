import * as m from '../../../tests/support/models';
import { type Api, together } from './api';
import type { Deployment } from './rig';
import { cpuMsOf } from './usage';

export const TOPIC = 'work';
export const ORDER = { customer: 'C-1042', total: 129.5, items: 3 };
export const RESULT = { isDone: true };

const BULK = 250;
const WORKERS = 3;

export type Load = (api: Api, tasks: number, instances: number) => Promise<void>;

export interface Job {
  id: string;
}

export interface Measured {
  rate: number;
  /** Milliseconds of CPU for each instance, by process. */
  cpu: Map<string, number>;
}

/** The process `tasksN`: that many service tasks in a row. */
export function tasksModel(tasks: number): string {
  const definition = `<extensionElements><zeebe:taskDefinition type="${TOPIC}"/></extensionElements>`;
  return m.straight(
    `tasks${tasks}`,
    ...Array.from({ length: tasks }, (_, n) => m.job(`task${n}`, definition)),
  );
}

export async function activate(
  api: Api,
  worker: string,
  max_jobs: number,
  wait_ms: number,
): Promise<Job[]> {
  const request = { worker_id: worker, topic: TOPIC, max_jobs, wait_ms };
  return (await api.post<{ items: Job[] }>('/jobs/activate', request)).items;
}

/** Each worker starts more instances whenever the jobs that it finds do not fill its request. */
export const inBulk: Load = async (api, tasks, instances) => {
  let unstarted = instances;
  let jobsLeft = instances * tasks;
  await together(WORKERS, async (index) => {
    const worker_id = `worker${index}`;
    while (jobsLeft > 0) {
      const jobs = await activate(api, worker_id, BULK, unstarted > 0 ? 0 : 20);
      jobsLeft -= jobs.length;
      const items = jobs.map(({ id }) => ({ id, variables: RESULT }));
      if (items.length > 0) await api.bulk('/jobs/complete', { worker_id, items });
      const size = jobs.length < BULK ? Math.min(BULK, unstarted) : 0;
      unstarted -= size;
      const starts = Array.from({ length: size }, () => ({
        process_key: `tasks${tasks}`,
        variables: ORDER,
      }));
      if (size > 0) await api.bulk('/instances/bulk', { items: starts });
    }
  });
};

/** 64 clients, and a request for each start, each activation and each completion. */
export const oneByOne: Load = async (api, tasks, instances) => {
  let unstarted = instances;
  await together(64, async (index) => {
    const worker_id = `worker${index}`;
    while (unstarted-- > 0) {
      await api.post('/instances', { process_key: `tasks${tasks}`, variables: ORDER });
      for (let left = tasks; left > 0;) {
        const [job] = await activate(api, worker_id, 1, 1000);
        if (!job) continue;
        await api.post(`/jobs/${job.id}/complete`, { worker_id, variables: RESULT });
        left--;
      }
    }
  });
};

/** Runs a load, and checks that every one of its instances is stored as completed. */
export async function measure(
  { api, pids }: Deployment,
  load: Load,
  tasks: number,
  instances: number,
): Promise<Measured> {
  const completed = `process_key=tasks${tasks}&state=completed`;
  const before = await api.count(completed);
  const cpuBefore = new Map([...pids].map(([name, pid]) => [name, cpuMsOf(pid)]));
  const started = performance.now();
  await load(api, tasks, instances);
  const seconds = (performance.now() - started) / 1000;

  const cpu = new Map(
    [...pids].map(([name, pid]) => [name, (cpuMsOf(pid) - (cpuBefore.get(name) ?? 0)) / instances]),
  );
  const done = (await api.count(completed)) - before;
  if (done !== instances) throw new Error(`${done} of ${instances} instances completed.`);
  return { rate: instances / seconds, cpu };
}

/** After a warm-up, as for the peers. */
export async function measureWarm(
  deployment: Deployment,
  load: Load,
  tasks: number,
  instances: number,
): Promise<Measured> {
  await deployment.api.deploy(tasksModel(tasks));
  await measure(deployment, load, tasks, Math.ceil(instances / 2));
  return measure(deployment, load, tasks, instances);
}
