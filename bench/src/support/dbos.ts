import { together } from './api';
import { CALLERS, LONE_RUNS } from './client-loads';
import { medianMs } from './figures';
import { ORDER, RESULT } from './load';

interface Dbos {
  setConfig(config: object): void;
  registerWorkflow<F>(workflow: F, config: { name: string }): F;
  runStep<T>(step: () => Promise<T>, config: { name: string }): Promise<T>;
  launch(): Promise<void>;
  shutdown(): Promise<void>;
}

export interface DbosFigures {
  /** Workflows a second of one step and of ten, with 64 callers. */
  rates: number[];
  /** The same, with the better of 64 and 256 callers. */
  bestRates: number[];
  loneMs: number;
}

const PEER = '@dbos-inc/dbos-sdk';
const RUNS = [
  { steps: 1, workflows: 2000 },
  { steps: 10, workflows: 512 },
];

/** Runs DBOS in this process, as its users do. */
export async function measureDbos(url: string): Promise<DbosFigures> {
  const { DBOS } = (await import(PEER)) as { DBOS: Dbos };
  const workflow = DBOS.registerWorkflow(
    async (steps: number, order: object): Promise<object> => {
      let result = order;
      for (let step = 0; step < steps; step++) {
        result = await DBOS.runStep(async () => RESULT, { name: `task${step}` });
      }
      return result;
    },
    { name: 'tasks' },
  );
  DBOS.setConfig({
    name: 'bench',
    systemDatabaseUrl: url,
    systemDatabasePoolSize: 20,
    logLevel: 'error',
    runAdminServer: false,
  });
  await DBOS.launch();

  const rateOf = async (steps: number, workflows: number, callers: number): Promise<number> => {
    let left = workflows;
    const started = performance.now();
    await together(callers, async () => {
      while (left-- > 0) await workflow(steps, ORDER);
    });
    return workflows / ((performance.now() - started) / 1000);
  };
  const rates: number[] = [];
  const bestRates: number[] = [];
  for (const { steps, workflows } of RUNS) {
    await rateOf(steps, workflows / 2, CALLERS);
    const rate = await rateOf(steps, workflows, CALLERS);
    rates.push(rate);
    bestRates.push(Math.max(rate, await rateOf(steps, workflows, 256)));
  }
  const loneMs = await medianMs(LONE_RUNS, () => workflow(10, ORDER));
  await DBOS.shutdown();
  return { rates, bestRates, loneMs };
}
