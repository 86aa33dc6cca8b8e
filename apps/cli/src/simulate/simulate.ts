import { randomInt } from 'node:crypto';
import { join } from 'node:path';
import type { Result } from '@millrace/contracts';
import {
  headline,
  type Inputs,
  type OpenFile,
  prepare,
  reportPage,
  type Rows,
  simulate,
  type Source,
  type Summary,
  summaryTables,
  sweep,
  sweepPage,
  sweepTable,
} from '@millrace/simulation';
import { printTable } from '../output';
import { orFail } from '../or-fail';
import { readText } from '../read-text';
import { openFolder } from './folder';
import type { SimulateOptions, Varied } from './options';
import { ProgressBar } from '../progress';

interface Outcome {
  json: unknown;
  summaries: Summary[];
  tables: Rows[];
  page(): string;
}

export async function runSimulate(models: string[], options: SimulateOptions): Promise<void> {
  const { runs, vary: varied, seed, instances } = options;
  const inputs: Inputs = {
    seed,
    spareSeed: String(randomInt(2 ** 31)),
    instances,
    models: await readSources(models),
    settings: await readSources([options.global ?? [], options.sim].flat()),
  };
  const open = options.out === undefined ? undefined : openFolder(options.out);
  const outcome = varied ? runSweep(inputs, varied, runs) : runStudy(inputs, runs, open);

  const warnings = new Set(outcome.summaries.flatMap((summary) => summary.warnings));
  for (const warning of warnings) console.error(`warning: ${warning}`);
  if (options.json) console.log(JSON.stringify(outcome.json, null, 2));
  else print(outcome);
  if (!open) return;
  const name = varied ? 'sweep.html' : 'report.html';
  const file = open(name);
  file.write(outcome.page());
  file.close();
  console.error(`The report is ${join(options.out ?? '', name)}.`);
}

function runStudy(inputs: Inputs, runs: number, open?: OpenFile): Outcome {
  const plan = orFail(prepare(inputs));
  const files = open && { open, name: inputs.settings[0]?.name ?? '' };
  const study = withProgress((onProgress) => simulate(plan, { runs, files, onProgress }));
  const { summary } = study;
  return {
    json: summary,
    summaries: [summary],
    tables: summaryTables(summary),
    page: () => reportPage(study),
  };
}

function runSweep(inputs: Inputs, { setting, values }: Varied, runs: number): Outcome {
  const swept = withProgress((onProgress) => sweep(inputs, setting, values, { runs, onProgress }));
  return {
    json: swept,
    summaries: swept.results,
    tables: [sweepTable(swept)],
    page: () => sweepPage(swept),
  };
}

function withProgress<T>(work: (onProgress: (share: number) => void) => Result<T>): T {
  const bar = new ProgressBar();
  try {
    return orFail(work(bar.show));
  } finally {
    bar.clear();
  }
}

function print({ summaries: [first], tables }: Outcome): void {
  if (first) console.log(headline(first));
  for (const rows of tables) {
    console.log();
    printTable(rows);
  }
}

async function readSources(paths: string[]): Promise<Source[]> {
  const sources: Source[] = [];
  for (const name of new Set(paths)) {
    sources.push({ name, text: await readText(name) });
  }
  return sources;
}
