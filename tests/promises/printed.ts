/** The fields that the commands print with `--json`, found by running them. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as m from '../support/models';
import { millrace } from '../support/processes';
import { scratchFolder, startSystem } from '../support/system';

const work = m.job('work', m.batched(2, 'name="thresholdRule" threshold="2" timeout="PT1H"'));

/** Recorded facts hold the names in these files, so add to them and change nothing. */
const FILES = {
  'order.bpmn': m.straight('order', m.userTask('approve'), work),
  'later.bpmn': m.straight('order', m.userTask('approve')),
  'broken.bpmn': m.straight('broken', m.catching('pause', m.timer('Duration', 'soon'))),
  'size.dmn': m.sizeTable(),
  'fails.scenario.yaml': `{ name: fails, resources: [order.bpmn],
    steps: [{ start: order }, { expect: { waitingAt: [work] } }] }`,
  'settings.yaml': `{ seed: 1, resources: { Clerk: { quantity: 1, cost: 1/h } },
    processes: { order: { instances: 4, arrival: 1 min, elements: {
      approve: { duration: 1 min, resources: Clerk }, work: { duration: 1 min } } } } }`,
};

const SIMULATE = 'simulate order.bpmn --sim settings.yaml';
const LOCAL = [
  'check order.bpmn size.dmn',
  'check broken.bpmn',
  'test fails.scenario.yaml',
  'decide size.dmn --input {"amount":5}',
  SIMULATE,
  `${SIMULATE} --runs 2`,
  `${SIMULATE} --vary Clerk.quantity=1,2`,
];

function* fieldsOf(path: string, value: unknown): Generator<string> {
  yield path;
  if (Array.isArray(value)) {
    for (const item of value) yield* fieldsOf(`${path}[]`, item);
  } else if (value !== null && typeof value === 'object') {
    for (const [name, field] of Object.entries(value)) yield* fieldsOf(`${path}.${name}`, field);
  }
}

export async function printedFacts(): Promise<string[]> {
  const folder = scratchFolder();
  for (const [name, text] of Object.entries(FILES)) writeFileSync(join(folder, name), text);
  const system = await startSystem();
  const facts: string[] = [];

  async function run(line: string, ...unnamed: string[]) {
    const args = [...line.split(' '), ...unnamed, '--json'];
    const { stdout, stderr } = await millrace(args, { MILLRACE_URL: system.url }, folder);
    if (stdout === '') throw new Error(`millrace ${line} printed nothing: ${stderr}`);
    const printed = JSON.parse(stdout);
    const flags = line.split(' ').filter((word, at) => at === 0 || word.startsWith('--'));
    facts.push(...fieldsOf(`millrace ${flags.join(' ')} prints $`, printed));
    return printed;
  }

  try {
    for (const line of LOCAL) await run(line);
    await run('deploy order.bpmn size.dmn');
    const { id } = await run('start order');
    for (const line of ['instances', 'signal Go', 'message Paid']) await run(line);
    for (const line of ['history', 'replay']) await run(line, id);
    await run('deploy later.bpmn');
    await run('migrate', id);
    await run('replay --verify --database', system.databaseUrl);
  } finally {
    await system.stop();
  }
  return facts;
}
