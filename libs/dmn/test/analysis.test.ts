import fc from 'fast-check';
import { expect, it } from 'vitest';
import { analyseTables } from '../src';
import { decision, decisionsOf, model, table, text } from './models';

const analyse = (...args) => analyseTables(decisionsOf(model(decision('d', table(...args)))));
const messages = (...args) => analyse(...args).map(({ message }) => message);
const column = (...entries) => entries.map((entry, index) => `${entry} -> ${index}`);

it('places an overlap at the later rule, with an example', () => {
  expect(analyse('', ['x', 'y'], column('<= 5 | "a"', '>= 5 | -', '< 5 | not("a")'))).toEqual([
    {
      kind: 'advice',
      resource: '1.dmn',
      line: 3,
      elementId: 'r2',
      message: expect.stringContaining('rules 1 ("r1") and 2 ("r2") both match x = 5, y = "a"'),
    },
  ]);
});

it.each([
  ['x', ['<= 1', '>= 2'], 'x = 1.5'],
  ['x', ['< 1', '> 1'], 'x = 1'],
  ['x', ['"a"', '"b"'], 'x = "other"'],
  ['x : string : "a", "b", "c"', ['"a"', '"b"'], 'x = "c"'],
  ['x', ['true'], 'x = false'],
  ['x', ['<= date("2030-01-01")', '>= @"2030-01-03"'], 'x = @"2030-01-02"'],
])('finds the gap in %s %j', (input, entries, example) => {
  expect(messages('', [input], column(...entries))).toEqual([
    expect.stringContaining(`no rule matches ${example}.`),
  ]);
});

it.each([
  [['x : integer'], ['<= 1', '>= 2']],
  [['x : number : [0..9]'], ['[0..5)', '[5..9]']],
  [['x'], ['<= @"2030-01-01"', '>= @"2030-01-02"']],
  [['x'], ['< limit', '>= 5']],
  [
    ['x', 'x'],
    ['>= 0 | < 5', '< 0 | -', '- | >= 5'],
  ],
])('finds nothing to prove in %j %j', (inputs, entries) => {
  expect(messages('', inputs, column(...entries))).toEqual([]);
});

it('minds the hit policy and the default output', () => {
  expect(messages('hitPolicy="FIRST"', ['x'], column('> 1', '> 2'))).toEqual([]);
  expect(messages('hitPolicy="ANY"', ['x'], ['> 1 -> 1', '> 2 -> 1'])).toEqual([]);
  expect(messages('hitPolicy="ANY"', ['x'], column('> 1', '> 2'))).toEqual([
    expect.stringContaining('with different outputs'),
  ]);
  const defaulted = `<output>${text('defaultOutputEntry', '0')}</output>`;
  expect(messages('', ['x'], column('> 1'), defaulted)).toEqual([]);
});

it('lists only the first overlaps', () => {
  const found = messages('', ['x'], column(...Array(50).fill('-')));
  expect(found).toHaveLength(11);
  expect(found.at(-1)).toContain('more rules overlap');
});

it('gives up on a table that is too hard, and says so', () => {
  // Each subset of the first 30 inputs leaves other rules, and only the last input closes the gaps.
  const inputs = Array.from({ length: 31 }, (_, n) => `x${n}`);
  const only = (n, entry) => inputs.map((_, index) => (index === n ? entry : '-')).join('|');
  const rows = [...inputs.map((_, n) => only(n, 'true')), only(30, 'false')];
  expect(messages('', inputs, column(...rows)).at(-1)).toContain('too large to check');
});

it('agrees with evaluating every input', () => {
  const entry = fc.constantFrom('-', '1', '< 2', '>= 2', '[1..3)', '> 2', 'not(1)', '0, 3');
  const rules = fc.array(fc.tuple(entry, entry), { minLength: 1, maxLength: 5 });
  const values = Array.from({ length: 11 }, (_, n) => n / 2 - 1);
  const property = fc.property(rules, (rows) => {
    const box = table('', ['x', 'y'], column(...rows.map((row) => row.join('|'))));
    const decisions = decisionsOf(model(decision('d', box)));
    const codes = values.flatMap((x) =>
      values.map((y) => decisions[0].evaluate({ x, y }, { now: 0 }).problem?.code),
    );
    const found = analyseTables(decisions).map(({ message }) => message);
    expect(/both match/.test(found.join())).toBe(codes.includes('HIT_POLICY_VIOLATED'));
    expect(/no rule matches/.test(found.join())).toBe(codes.includes('NO_RULE_MATCHED'));
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});
