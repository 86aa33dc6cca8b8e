import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { decision, decisionsOf, evaluateBox, model, table, text } from './models';

const RULES = ['> 0 -> 5', '> 10 -> 0.1', '> 20 -> 0.2', '> 30 -> 5'];
const RANKED = `<output>${text('outputValues', '0.2, 5, 0.1')}</output>`;
const DEFAULTED = `<output>${text('defaultOutputEntry', '7')}</output>`;
const decide = (attributes, x, outputs = RANKED, rules = RULES) =>
  evaluateBox(table(attributes, ['x'], rules, outputs), { x });

describe('with several matching rules', () => {
  it.each([
    [['FIRST', 'F'], 5, [1]],
    [['PRIORITY', 'P'], 0.2, [3]],
    [
      ['RULE ORDER', 'RULE_ORDER', 'R', 'COLLECT', 'C'],
      [5, 0.1, 0.2, 5],
      [1, 2, 3, 4],
    ],
    [
      ['OUTPUT ORDER', 'OUTPUT_ORDER', 'O'],
      [0.2, 5, 5, 0.1],
      [3, 1, 4, 2],
    ],
    [['C+', 'COLLECT" aggregation="SUM'], 10.3, [1, 2, 3, 4]],
    [['C#', 'COLLECT" aggregation="COUNT'], 4, [1, 2, 3, 4]],
    [['C<', 'C-', 'COLLECT" aggregation="MIN'], 0.1, [1, 2, 3, 4]],
    [['C>', 'COLLECT" aggregation="MAX'], 5, [1, 2, 3, 4]],
  ])('%j gives %j', (spellings, expected, indexes) => {
    for (const spelling of spellings) {
      const { result, matchedRules } = decide(`hitPolicy="${spelling.replace('<', '&lt;')}"`, 35);
      expect(result).toEqual(expected);
      expect(matchedRules.map(({ index }) => index)).toEqual(indexes);
    }
  });

  it('UNIQUE fails, naming the decision, the inputs and the rules', () => {
    expect(decide('', 15)).toMatchObject({
      kind: 'unprocessable',
      code: 'HIT_POLICY_VIOLATED',
      message: expect.stringContaining('"d" failed for x = 15: rules 1 ("r1") and 2 ("r2") match'),
    });
  });

  it('ANY needs the outputs to agree', () => {
    expect(decide('hitPolicy="A"', 15, '<output/>', ['> 0 -> 1', '> 10 -> 1.0']).result).toBe(1);
    expect(decide('hitPolicy="ANY"', 15).message).toContain(
      'rule 1 ("r1") gives 5 and rule 2 ("r2") gives 0.1',
    );
  });

  it('ranks by the leftmost output first', () => {
    const outputs = ['a', 'b'].map(
      (name) => `<output name="${name}">${text('outputValues', '2, 1')}</output>`,
    );
    const rules = ['- -> 1 | 2', '- -> 2 | 1', '- -> 2 | 2'];
    expect(decide('hitPolicy="P"', 0, outputs.join(''), rules).matchedRules).toEqual([
      { decision: 'd', ruleId: 'r3', index: 3, outputs: { a: 2, b: 2 } },
    ]);
  });

  it('refuses to sum what is not a number', () => {
    const rules = ['- -> 1', '- -> "two"'];
    expect(decide('hitPolicy="C+"', 0, '<output/>', rules).message).toContain('gives "two"');
  });
});

describe('with no matching rule', () => {
  it.each([
    ['F', null, 7],
    ['A', null, 7],
    ['P', null, 7],
    ['C', [], [7]],
    ['R', [], [7]],
    ['O', [], [7]],
    ['C+', null, 7],
    ['C#', 0, 7],
  ])('%s gives %j, or its default', (policy, plain, defaulted) => {
    expect(decide(`hitPolicy="${policy}"`, 0)).toEqual({ result: plain, matchedRules: [] });
    expect(decide(`hitPolicy="${policy}"`, 0, DEFAULTED).result).toEqual(defaulted);
  });

  it.each(['> 1', '> limit', '> @"2030-01-01T00:00:00Z"'])('an unset input fails %s', (entry) => {
    const box = table('hitPolicy="F"', ['x'], [`${entry} -> 1`]);
    expect(evaluateBox(box, { limit: 1 })).toEqual({ result: null, matchedRules: [] });
  });

  it('UNIQUE fails, unless the table says otherwise', () => {
    expect(decide('', 0).code).toBe('NO_RULE_MATCHED');
    expect(decide('', 0, DEFAULTED).result).toBe(7);
    expect(decide('millrace:noMatch="null"', 0).result).toBeNull();
  });
});

describe('entries', () => {
  it('mix constants with expressions, and treat blank as any', () => {
    const rules = ['< limit -> 1', '? * 2 = 8 -> 2', 'not(4) -> 3', ' -> 4', 'null -> 5', '4 -> '];
    const box = table('hitPolicy="C"', ['x'], rules);
    expect(evaluateBox(box, { x: 4, limit: 5 }).result).toEqual([1, 2, 4, null]);
    expect(evaluateBox(box, { x: 6, limit: 5 }).result).toEqual([3, 4]);
  });

  it('hold inputs to their type and allowed values', () => {
    const box = table('', ['x : number : [0..9]'], ['- -> x']);
    expect(evaluateBox(box, { x: '4' }).message).toContain('input "x" is "4", which is not of the');
    expect(evaluateBox(box, { x: 10 }).message).toContain('its allowed values are [0..9]');
  });

  it('match the same rules through the index as when each is asked', () => {
    const point = fc.integer({ min: 0, max: 9 });
    const form = fc.constantFrom('A', '< A', '>= A', '[A..B)', '(A..B]', 'A, B', 'not(A)', '-');
    const entry = fc.record({ form, a: point, b: point });
    const value = fc.oneof(point, fc.constantFrom(-1, 2.5, 2.7, 10, null, 'x', true));
    const rules = fc.array(fc.tuple(entry, entry), { maxLength: 70, size: 'max' });
    const property = fc.property(rules, fc.array(fc.tuple(value, value)), (rows, requests) => {
      // An operand that is a variable keeps an entry out of the index.
      const [indexed, asked] = ['', 'n'].map((prefix) => {
        const cell = ({ form, a, b }) => form.replace('A', prefix + a).replace('B', prefix + b);
        const lines = rows.map((row, index) => `${row.map(cell).join('|')} -> ${index}`);
        return decisionsOf(model(decision('d', table('hitPolicy="C"', ['x', 'y'], lines))))[0];
      });
      const numbers = Object.fromEntries(Array.from({ length: 10 }, (_, n) => [`n${n}`, n]));
      for (const [x, y] of requests) {
        const variables = { ...numbers, x, y };
        const expected = asked.evaluate(variables, { now: 0 });
        expect(expected.ok).toBe(true);
        expect(indexed.evaluate(variables, { now: 0 })).toEqual(expected);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });
});
