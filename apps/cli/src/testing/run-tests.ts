import {
  Coverage,
  findScenarios,
  formatCoverage,
  formatResult,
  inMemory,
  live,
  type OpenDriver,
  runScenario,
  type ScenarioResult,
} from '@millrace/scenario';
import { withClient } from '../api/connection';
import { printJson } from '../output';
import { UsageError } from '../failure';
import { toJsonReport } from './json-report';

export interface TestOptions {
  url?: string;
  json?: boolean;
}

/** A live scenario mostly waits for answers, and each has an org of its own. */
const LIVE_AT_ONCE = 4;

export async function runTests(paths: string[], { url, json }: TestOptions): Promise<void> {
  const files = await find(paths);
  const coverage = new Coverage();
  const results: ScenarioResult[] = [];
  const runAll = async (open: OpenDriver, atOnce: number): Promise<void> => {
    for await (const scenarioResult of inOrder(files, atOnce, (file) =>
      runScenario(file, open, coverage),
    )) {
      results.push(scenarioResult);
      if (!json) console.log(formatResult(scenarioResult));
    }
  };
  if (url === undefined) await runAll(inMemory, 1);
  else if (url === '') {
    throw new UsageError('--url is empty. Give one such as http://127.0.0.1:8080.');
  } else await withClient({ url }, (client) => runAll(live(client), LIVE_AT_ONCE));

  const failed = results.filter(({ failure }) => failure).length;
  if (files.length === 0) {
    console.error(`There is no *.scenario.json or *.scenario.yaml under ${paths.join(', ')}.`);
  }
  if (json) {
    printJson(toJsonReport(results, coverage.report()));
  } else {
    const lines = formatCoverage(coverage.report());
    if (lines.length > 0) console.log(['', ...lines, ''].join('\n'));
    console.log(`${results.length - failed} passed, ${failed} failed`);
  }
  if (failed > 0 || files.length === 0) process.exitCode = 1;
}

async function find(paths: string[]): Promise<string[]> {
  try {
    return await findScenarios(paths);
  } catch (error) {
    const { code, path } = error as NodeJS.ErrnoException;
    if (code === undefined) throw error;
    const cause = code === 'ENOENT' ? 'does not exist' : `cannot be read (${code})`;
    throw new UsageError(`${path} ${cause}. Give scenario files, or folders that hold some.`);
  }
}

/** Works on several items at once, and gives the results in the order of the items. */
async function* inOrder<Item, Value>(
  items: Item[],
  atOnce: number,
  work: (item: Item) => Promise<Value>,
): AsyncGenerator<Value> {
  const running: Promise<Value>[] = [];
  for (const item of items) {
    const result = work(item);
    // Its error is thrown when it is yielded, and must not count as unhandled before that.
    result.catch(() => undefined);
    running.push(result);
    if (running.length >= atOnce) yield* running.splice(0, 1);
  }
  yield* running;
}
