// Runs Camunda's FEEL cases in the dialect camunda8. Exactly the cases that are listed here may fail.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const LEAST_SHARE = 0.99;

const KNOWN = [
  ['External functions need Java.', 'InterpreterFunctionTest', 266, 278, 286, 294],
  [
    'Several spaces in a name count as one, but not in backticks.',
    'InterpreterFunctionTest',
    248,
    253,
  ],
  [
    'Several spaces in a name count as one, but not in backticks.',
    'InterpreterContextExpressionTest',
    204,
  ],
  [
    'Camunda refuses null, true and false as keys. Here they work.',
    'InterpreterExpressionTest',
    277,
    278,
    279,
  ],
  ['`instance of` binds tighter than `*`, as in the standard.', 'InterpreterExpressionTest', 159],
  ['A test with `?` after `in` needs brackets.', 'InterpreterExpressionTest', 360, 361],
  ['Outside a test, `?` is an unset name, and not an error.', 'InterpreterExpressionTest', 366],
  ['The list is above the limit on the size of a value.', 'InterpreterListExpressionTest', 516],
  [
    'Two times with different offsets are equal if they are the same instant.',
    'InterpreterUnaryTest',
    304,
  ],
  [
    'A table fails on an input that it cannot compare with its dates.',
    'InterpreterUnaryTest',
    566,
    599,
  ],
  ['The range functions also compare text.', 'BuiltinRangeFunctionTest', 773],
  ['`\\f` is not an escape in a string.', 'BuiltinStringFunctionsTest', 222],
];

const reasons = new Map(
  KNOWN.flatMap(([reason, suite, ...lines]) => lines.map((line) => [`${suite}:${line}`, reason])),
);

const [runner, corpus] = process.argv.slice(2);
const folder = mkdtempSync(join(tmpdir(), 'feel-scala-'));
const unexpected = [];
const failed = new Set();

for (const file of ['cases.json', 'cases-juel.json']) {
  const cases = join(corpus, file);
  const report = join(folder, file);
  // The runner exits with 1 if any case fails, so its report decides.
  spawnSync('node', [runner, cases, '--cli', 'node dist/millrace.js', '--json', report], {
    env: { ...process.env, MILLRACE_DIALECT: 'camunda8' },
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  const failures = JSON.parse(readFileSync(report, 'utf8'));
  for (const { id, expression, actual } of failures) {
    failed.add(id);
    if (reasons.has(id)) console.log(`${id}: ${reasons.get(id)}`);
    else unexpected.push(`${id}: ${expression.trim()} gives ${JSON.stringify(actual)}`);
  }
  const total = JSON.parse(readFileSync(cases, 'utf8')).length;
  const passed = total - failures.length;
  console.log(`${file}: ${passed} of ${total} passed (${((100 * passed) / total).toFixed(1)}%)`);
  if (passed < LEAST_SHARE * total) unexpected.push(`Fewer than 99% of ${file} pass.`);
}
rmSync(folder, { recursive: true });

for (const id of reasons.keys()) {
  if (!failed.has(id)) unexpected.push(`${id} now passes. Remove it from the list.`);
}
for (const line of unexpected) console.error(line);
process.exitCode = unexpected.length > 0 ? 1 : 0;
