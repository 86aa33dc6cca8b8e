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
import { decodeText } from '@millrace/xml';
import { readBytes } from '../api/files';
import { printTable } from '../api/output';
import { Failure } from '../failure';
import { openFolder } from './folder';
import { readCount, readSeed, readSweep, type SimulateOptions } from './options';
import { ProgressBar } from './progress';

interface Outcome {
  json: unknown;
  summaries: Summary[];
  tables: Rows[];
  page(): string;
}

export async function runSimulate(models: string[], options: SimulateOptions): Promise<void> {
  const runs = readCount('--runs', options.runs);
  const varied = options.vary === undefined ? undefined : readSweep(options.vary);
  const inputs: Inputs = {
    seed: options.seed === undefined ? undefined : readSeed(options.seed),
    spareSeed: String(randomInt(2 ** 31)),
    instances:
      options.instances === undefined ? undefined : readCount('--instances', options.instances),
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
  const plan = valueOf(prepare(inputs));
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

function runSweep(
  inputs: Inputs,
  { setting, values }: ReturnType<typeof readSweep>,
  runs: number,
): Outcome {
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
    return valueOf(work(bar.show));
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
    sources.push({ name, text: valueOf(decodeText(name, await readBytes(name))) });
  }
  return sources;
}

function valueOf<T>(result: Result<T>): T {
  if (result.ok) return result.value;
  throw new Failure(result.problem.message);
}
