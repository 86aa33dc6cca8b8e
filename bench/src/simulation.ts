/**
 * The rate of simulation with the logs written to disk, each size in a process with a 512 MB heap.
 * MILLRACE_BENCH_CASE names a folder with Scylla's model.bpmn, sim.xml and global.xml.
 */
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import type { Result } from '@millrace/contracts';
import { type Inputs, prepare, simulate, type Source } from '@millrace/simulation';
import { openFolder } from '../../apps/cli/src/simulate/folder';

const SIZES = [25_000, 50_000, 100_000];
const HEAP_MB = 512;
const EXAMPLE = resolve(import.meta.dirname, '../../examples/simulation');

interface Measurement {
  seconds: number;
  cpuSeconds: number;
  peakMb: number;
}

function unwrap<T>(result: Result<T>): T {
  if (!result.ok) throw new Error(result.problem.message);
  return result.value;
}

function readCase(): Pick<Inputs, 'models' | 'settings'> {
  const folder = process.env.MILLRACE_BENCH_CASE;
  const read = (name: string): Source => ({
    name,
    text: readFileSync(join(folder ?? EXAMPLE, name), 'utf8'),
  });
  if (!folder) return { models: [read('laboratory.bpmn')], settings: [read('laboratory.yaml')] };
  return { models: [read('model.bpmn')], settings: [read('global.xml'), read('sim.xml')] };
}

/** Prints what the whole process has used, its start included. */
export function measure(instances: number, out: string): void {
  const plan = unwrap(prepare({ ...readCase(), instances, spareSeed: '1' }));
  const { summary } = unwrap(simulate(plan, { files: { open: openFolder(out), name: 'global' } }));
  if (summary.instances !== instances)
    throw new Error(`Only ${summary.instances} instances finished.`);
  const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
  const cpuSeconds = (userCPUTime + systemCPUTime) / 1e6;
  console.log(JSON.stringify({ seconds: process.uptime(), cpuSeconds, peakMb: maxRSS / 1024 }));
}

function measureApart(instances: number): Measurement {
  const out = mkdtempSync(join(tmpdir(), 'millrace-bench-'));
  const program = `(await import(${JSON.stringify(import.meta.url)})).measure(${instances}, ${JSON.stringify(out)})`;
  const flags = [`--max-old-space-size=${HEAP_MB}`, '--input-type=module', '-e', program];
  try {
    return JSON.parse(execFileSync(process.execPath, flags, { encoding: 'utf8' })) as Measurement;
  } finally {
    rmSync(out, { recursive: true });
  }
}

export async function run(): Promise<void> {
  console.log(
    `Simulation of ${process.env.MILLRACE_BENCH_CASE ?? 'the example'}, logs on, heap of ${HEAP_MB} MB`,
  );
  const costs: number[] = [];
  for (const instances of SIZES) {
    const { seconds, cpuSeconds, peakMb } = measureApart(instances);
    costs.push(cpuSeconds / instances);
    const rates = `${Math.round(instances / seconds)} a second, ${Math.round(instances / cpuSeconds)} a CPU second`;
    console.log(
      `  ${instances} instances: ${seconds.toFixed(1)} s, ${rates}, ${Math.round(peakMb)} MB resident`,
    );
  }
  const growth = (costs.at(-1) ?? 0) / (costs[0] ?? 1);
  console.log(`  CPU time for each instance, largest run against smallest: ${growth.toFixed(2)}`);
}
