import type { JsonObject } from '@millrace/contracts';
import { compileExpression, fromJson, type Scope } from '@millrace/feel';
import { whole } from './support/figures';
import { unwrap } from './support/unwrap';
import { cpuMs } from './support/usage';

interface Feelin {
  evaluate(expression: string, context: JsonObject): { value: unknown };
}

const PEER = 'feelin';
const TARGET_RATIO = 100;
const ROUNDS = 3;
const ROUND_MS = 200;

const CONDITIONS = [
  'amount > 1000',
  'amount > 1000 and customer.tier = "gold"',
  'amount * 1.19 > 1500 or region in ("north", "east")',
  'some line in lines satisfies line.quantity > 8',
];

const ORDERS: JsonObject[] = Array.from({ length: 64 }, (_, n) => ({
  amount: 40 * n + 0.25,
  region: ['north', 'south', 'east', 'west'][n % 4] ?? null,
  customer: { tier: n % 3 === 0 ? 'gold' : 'basic' },
  lines: [{ quantity: n % 5 }, { quantity: n % 7 }, { quantity: n % 11 }],
}));

/** Reads stored variables as a running process does. */
function scopeOf(variables: JsonObject): Scope {
  return {
    get: (name) => (Object.hasOwn(variables, name) ? fromJson(variables[name] ?? null) : undefined),
  };
}

/** Evaluations for each second of CPU time. The clock is read once for each batch of passes. */
function measure(evaluate: (order: JsonObject) => unknown, passes: number): number {
  const before = cpuMs();
  for (let count = passes * ORDERS.length; ; count += passes * ORDERS.length) {
    for (let pass = 0; pass < passes; pass++) ORDERS.forEach(evaluate);
    const spent = cpuMs() - before;
    if (spent >= ROUND_MS) return (count * 1000) / spent;
  }
}

export async function run(): Promise<void> {
  const feelin = (await import(PEER)) as Feelin;
  for (const condition of CONDITIONS) {
    const expression = unwrap(compileExpression(condition));
    const ours = (order: JsonObject): unknown =>
      unwrap(expression.evaluate(scopeOf(order), { now: 0 }));
    const theirs = (order: JsonObject): unknown => feelin.evaluate(condition, order).value;
    if (ORDERS.some((order) => ours(order) !== theirs(order))) {
      throw new Error(`The engines disagree about ${condition}`);
    }
    let [ourRate, theirRate] = [0, 0];
    for (let round = 0; round < ROUNDS; round++) {
      ourRate = Math.max(ourRate, measure(ours, 100));
      theirRate = Math.max(theirRate, measure(theirs, 1));
    }
    const ratio = ourRate / theirRate;
    console.log(condition);
    console.log(
      `  Millrace ${whole(ourRate)}/s, ${PEER} ${whole(theirRate)}/s: ` +
        `${whole(ratio)} times (target ${TARGET_RATIO})`,
    );
    if (ratio < TARGET_RATIO) process.exitCode = 1;
  }
}
