/**
 * The rate of simulation with the logs written to disk, each size in a process with a 512 MB heap.
 * MILLRACE_BENCH_CASE names a folder with Scylla's model.bpmn, sim.xml and global.xml.
 */
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { type Inputs, prepare, simulate, type Source } from '@millrace/simulation';
import { openFolder } from '../../apps/cli/src/simulate/folder';
import { measureApart } from './support/apart';
import { unwrap } from './support/unwrap';

const SIZES = [25_000, 50_000, 100_000];
const HEAP_MB = 512;
const EXAMPLE = resolve(import.meta.dirname, '../../examples/simulation');

interface Measurement {
  seconds: number;
  cpuSeconds: number;
  peakMb: number;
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

/** What the whole process has used, its start included. */
export function measure(instances: number, out: string): Measurement {
  const plan = unwrap(prepare({ ...readCase(), instances, spareSeed: '1' }));
  const { summary } = unwrap(simulate(plan, { files: { open: openFolder(out), name: 'global' } }));
  if (summary.instances !== instances) {
    throw new Error(`Only ${summary.instances} instances finished.`);
  }
  const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
  const cpuSeconds = (userCPUTime + systemCPUTime) / 1e6;
  return { seconds: process.uptime(), cpuSeconds, peakMb: maxRSS / 1024 };
}

function measureWithSmallHeap(instances: number): Measurement {
  const out = mkdtempSync(join(tmpdir(), 'millrace-bench-'));
  try {
    return measureApart(import.meta.url, [instances, out], [`--max-old-space-size=${HEAP_MB}`]);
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
    const { seconds, cpuSeconds, peakMb } = measureWithSmallHeap(instances);
    costs.push(cpuSeconds / instances);
    const rates = `${Math.round(instances / seconds)} a second, ${Math.round(instances / cpuSeconds)} a CPU second`;
    console.log(
      `  ${instances} instances: ${seconds.toFixed(1)} s, ${rates}, ${Math.round(peakMb)} MB resident`,
    );
  }
  const growth = (costs.at(-1) ?? 0) / (costs[0] ?? 1);
  console.log(`  CPU time for each instance, largest run against smallest: ${growth.toFixed(2)}`);
}
