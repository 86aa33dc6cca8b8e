// Checks `millrace simulate` against a folder of Scylla's cases: node .ci/scylla.mjs FOLDER
// [CASE...]
import { execFile } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';

const BIN = process.env.MILLRACE_BIN ?? resolve(import.meta.dirname, '../dist/millrace.js');
const SEED = process.env.SCYLLA_SEED ?? '1';
const STANDARD_ERRORS = 4;
/** The references are rounded to this. */
const ROUNDING = 0.05;
/** Each case simulates about this many instances in total, so small cases get more runs. */
const INSTANCES = 10_000;

const [corpus, ...chosen] = process.argv.slice(2);
if (!corpus) {
  console.error('Usage: node .ci/scylla.mjs FOLDER [CASE...]');
  process.exit(2);
}

async function simulate(folder, runs) {
  const [model, sim, global] = ['model.bpmn', 'sim.xml', 'global.xml'].map((name) =>
    join(folder, name),
  );
  const flags = [
    '--sim',
    sim,
    '--global',
    global,
    '--seed',
    SEED,
    '--runs',
    String(runs),
    '--json',
  ];
  const { stdout } = await promisify(execFile)(
    process.execPath,
    [BIN, 'simulate', model, ...flags],
    { timeout: 120_000 },
  );
  return JSON.parse(stdout);
}

/** Pairs each reference figure with ours, with the standard deviation between runs of each. */
function figuresOf(reference, result) {
  const { confidence } = result;
  const count = (name, expected, actual, interval) => {
    // The reference gives no deviation for counts. It follows the same rules, so ours is used.
    return { name, expected, actual, ours: interval?.sd, theirs: interval?.sd };
  };
  return [
    {
      name: 'flow time',
      expected: reference.flow_time_mean_s,
      actual: result.flow_time_mean_s,
      ours: confidence.flow_time_mean_s?.sd,
      theirs: reference.flow_time_sd_s,
    },
    count('instances', reference.instances, result.instances, confidence.instances),
    ...Object.entries(reference.completed).map(([id, expected]) =>
      count(id, expected, result.completed[id], confidence.completed[id]),
    ),
  ];
}

async function compare(folder, reference, isExact) {
  const runs = Math.min(Math.max(Math.round(INSTANCES / reference.instances), 5), 200);
  const theirRuns = Number(/mean of (\d+) runs/.exec(reference.source)?.[1] ?? 1);
  const figures = figuresOf(reference, await simulate(folder, runs)).map((figure) => {
    const error = Math.sqrt(figure.ours ** 2 / runs + figure.theirs ** 2 / theirRuns);
    const allowed = isExact ? 0 : STANDARD_ERRORS * error + ROUNDING;
    return { ...figure, error, isMet: Math.abs(figure.actual - figure.expected) <= allowed };
  });
  const failed = figures.filter(({ isMet }) => !isMet);
  const describe = ({ name, actual, expected, error }) => {
    const distance =
      error > 0 ? ` (${((actual - expected) / error).toFixed(1)} standard errors)` : '';
    return `${name} ${actual?.toFixed(1)} against ${expected}${distance}`;
  };
  return {
    passed: failed.length === 0,
    note: (failed.length > 0 ? failed : figures.slice(0, 1)).map(describe).join('; '),
  };
}

async function check(name) {
  const folder = join(corpus, name);
  const file = join(folder, 'reference.json');
  if (existsSync(file)) {
    return compare(folder, JSON.parse(readFileSync(file, 'utf8')), name.startsWith('doc-'));
  }
  const { instances, stuck, abandoned } = await simulate(folder, 20);
  return {
    passed: instances > 0,
    note: `${instances} finished, ${stuck} stuck, ${abandoned} abandoned`,
  };
}

const names =
  chosen.length > 0
    ? chosen
    : readdirSync(corpus).filter((name) => existsSync(join(corpus, name, 'model.bpmn')));
const counts = { passed: 0, failed: 0 };
async function work() {
  for (let name = names.shift(); name; name = names.shift()) {
    const { passed, note } = await check(name).catch((error) => ({
      passed: false,
      note: error.message,
    }));
    counts[passed ? 'passed' : 'failed']++;
    console.log(`${passed ? 'ok  ' : 'FAIL'} ${name}: ${note}`);
  }
}
await Promise.all([work(), work()]);
console.log(`scylla: ${counts.passed} passed, ${counts.failed} failed`);
process.exitCode = counts.failed > 0 || counts.passed === 0 ? 1 : 0;
