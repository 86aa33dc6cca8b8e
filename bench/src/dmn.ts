// A table of 100 rules and 4 inputs, beside @gorules/zen-engine. Both get the same requests.
import { deepStrictEqual } from 'node:assert';
import type { Variables } from '@millrace/contracts';
import { compileDecisions, type Decision } from '@millrace/dmn';
import { escapeXml } from '@millrace/xml';
import { whole } from './support/figures';
import { type Rate, rateOf } from './support/rate';
import { unwrap } from './support/unwrap';

interface ZenDecision {
  evaluate(variables: Variables): Promise<{ result: { rate: number } }>;
}

const PEER = '@gorules/zen-engine';
const INPUTS = ['region', 'age', 'amount', 'member'];
const REGIONS = ['north', 'south', 'east', 'west', 'centre'];
const SECONDS = 2;

const rules = REGIONS.flatMap((region) =>
  [0, 20, 40, 60, 80].flatMap((age) =>
    ['< 1000', '>= 1000'].flatMap((amount) =>
      ['true', 'false'].map((member) => [`"${region}"`, `[${age}..${age + 20})`, amount, member]),
    ),
  ),
);

// Each rule is hit ten times, with different values.
const requests: Variables[] = Array.from({ length: 1000 }, (_, n) => ({
  region: REGIONS[n % 5] ?? '',
  age: Math.floor(n / 5) % 100,
  amount: (n < 500 ? 0.5 : 1000.5) + n,
  member: n % 2 === 0,
}));

function ours(hitPolicy: string): Decision {
  const cell = (name: string, text: string): string =>
    `<${name}><text>${escapeXml(text)}</text></${name}>`;
  const header = INPUTS.map((name) => `<input>${cell('inputExpression', name)}</input>`);
  const rows = rules.map((entries, index) => {
    const conditions = entries.map((text) => cell('inputEntry', text)).join('');
    return `<rule>${conditions}${cell('outputEntry', String(index))}</rule>`;
  });
  const text = `<definitions xmlns="https://www.omg.org/spec/DMN/20230324/MODEL/">
    <decision id="rate"><decisionTable hitPolicy="${hitPolicy}">
      ${header.join('')}<output name="rate"/>${rows.join('')}
    </decisionTable></decision>
  </definitions>`;
  return unwrap(compileDecisions([{ name: 'rate.dmn', text }])).decisions[0] as Decision;
}

async function theirs(): Promise<ZenDecision> {
  const { ZenEngine } = await import(PEER);
  const content = {
    hitPolicy: 'first',
    inputs: INPUTS.map((name) => ({ id: name, name, field: name })),
    outputs: [{ id: 'rate', name: 'rate', field: 'rate' }],
    rules: rules.map((entries, index) => ({
      _id: `rule-${index}`,
      ...Object.fromEntries(entries.map((text, column) => [INPUTS[column], text])),
      rate: String(index),
    })),
  };
  return new ZenEngine().createDecision({
    nodes: [
      { id: 'in', name: 'in', type: 'inputNode' },
      { id: 'table', name: 'table', type: 'decisionTableNode', content },
      { id: 'out', name: 'out', type: 'outputNode' },
    ],
    edges: [
      { id: 'a', sourceId: 'in', targetId: 'table' },
      { id: 'b', sourceId: 'table', targetId: 'out' },
    ],
  });
}

async function measure(answerAll: () => unknown): Promise<Rate> {
  await answerAll();
  return rateOf(answerAll, SECONDS, requests.length);
}

function print(label: string, { perSecond, perCpuSecond }: Rate, note = ''): void {
  const [wall, cpu] = [perSecond, perCpuSecond].map((rate) => whole(rate).padStart(10));
  console.log(`${label.padEnd(32)}${wall}/s ${cpu}/CPU-s  ${note}`);
}

export async function run(): Promise<void> {
  const zen = await theirs();
  const askAtOnce = (): Promise<number[]> =>
    Promise.all(requests.map(async (each) => (await zen.evaluate(each)).result.rate));
  const inTurn = await measure(async () => {
    for (const each of requests) await zen.evaluate(each);
  });
  const atOnce = await measure(askAtOnce);
  console.log(`A table of ${rules.length} rules and ${INPUTS.length} inputs`);
  print('zen-engine, first, in turn', inTurn);
  print('zen-engine, first, 1000 at once', atOnce);

  for (const hitPolicy of ['FIRST', 'UNIQUE']) {
    const decision = ours(hitPolicy);
    const answerAll = (): unknown[] =>
      requests.map((each) => {
        const outcome = decision.evaluate(each, { now: 0 });
        return outcome.ok ? outcome.value.result : outcome.problem;
      });
    deepStrictEqual(answerAll(), await askAtOnce());
    const rate = await measure(answerAll);
    const ratio = (key: keyof Rate): string =>
      (rate[key] / Math.max(inTurn[key], atOnce[key])).toFixed(0);
    const note = `${ratio('perSecond')} times the peer's best, ${ratio('perCpuSecond')} by CPU`;
    print(`Millrace, ${hitPolicy}`, rate, note);
  }
}
