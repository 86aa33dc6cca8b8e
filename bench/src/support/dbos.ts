import { together } from './api';
import { ORDER, RESULT } from './load';

interface Dbos {
  setConfig(config: object): void;
  registerWorkflow<F>(workflow: F, config: { name: string }): F;
  runStep<T>(step: () => Promise<T>, config: { name: string }): Promise<T>;
  launch(): Promise<void>;
  shutdown(): Promise<void>;
}

const PEER = '@dbos-inc/dbos-sdk';

/** Workflows a second for each number of steps, in this process, at the better of two concurrencies. */
export async function measureDbos(
  url: string,
  runs: { steps: number; workflows: number }[],
): Promise<number[]> {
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

  const rateOf = async (steps: number, workflows: number, concurrency: number): Promise<number> => {
    let left = workflows;
    const started = performance.now();
    await together(concurrency, async () => {
      while (left-- > 0) await workflow(steps, ORDER);
    });
    return workflows / ((performance.now() - started) / 1000);
  };
  const rates: number[] = [];
  for (const { steps, workflows } of runs) {
    await rateOf(steps, workflows / 4, 64);
    rates.push(Math.max(await rateOf(steps, workflows, 64), await rateOf(steps, workflows, 256)));
  }
  await DBOS.shutdown();
  return rates;
}
