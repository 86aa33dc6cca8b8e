import { describe, expect, it } from 'vitest';
import { compileUnaryTests, FeelRange, fromJson } from '../src';
import { newEvaluation, NOW, unwrap } from './support';

const scope = fromJson({ limit: 10, allowed: ['a', 'b'], open: true });
const compile = (text) => unwrap(compileUnaryTests(text));

describe('unary tests', () => {
  it.each([
    ['-', [1, null], []],
    ['', [1, null], []],
    ['"a", "b"', ['a', 'b'], ['c', null, 1]],
    ['< 0, [5..7)', [-1, 5, 6.9], [0, 7, null, 'x']],
    ['= 3', [3], [2, 4]],
    ['!= 3', [2, null], [3]],
    ['null', [null], [0, false]],
    ['not(null)', [0, ''], [null]],
    ['not("a", "b")', ['c', null], ['a']],
    ['not(< 5)', [5], [4, null]],
    ['<= limit * 2', [20], [21]],
    ['> 1 and < 3', [2], [1, 3]],
    ['allowed', ['a'], ['c']],
    ['open', [true, 7], [false]],
    ['true', [true], [false, 7, null]],
    ['starts with(?, "x")', ['xy'], ['yx', null]],
    ['? > 1 and 2 in (?, 9)', [2], [3]],
  ])('%j', (text, passing, failing) => {
    const tests = compile(text);
    const passes = (input) => tests.test(input, scope, newEvaluation());
    expect([...passing, ...failing].filter(passes)).toEqual(passing);
  });

  it('refuses an input of the wrong type when evaluated alone', () => {
    expect(compile('< 5').evaluate('x', scope, { now: NOW }).problem.code).toBe('FEEL_ERROR');
    expect(compile('< 5').evaluate(null, scope, { now: NOW })).toEqual({ ok: true, value: false });
  });

  it('describes tests that are constant, and no others', () => {
    expect(compile('-').description).toEqual({ kind: 'any' });
    expect(compile('not(-1, >= 2)').description).toEqual({
      kind: 'tests',
      negated: true,
      tests: [
        { kind: 'equal', value: -1 },
        { kind: 'range', range: new FeelRange(2, null, true, false, '>=') },
      ],
    });
    expect(compile('< date("2031-01-01")').description).toBeDefined();
    for (const text of ['1, limit', '< today()', '? > 1']) {
      expect(compile(text).description).toBeUndefined();
    }
  });

  it('negates a list of any length', () => {
    const tests = compile(`not(${Array.from({ length: 2000 }, (_, n) => n).join()})`);
    const passes = (input) => tests.test(input, scope, newEvaluation());
    expect([1999, 2000].map(passes)).toEqual([false, true]);
  });

  it('does not count the input among its names', () => {
    expect(compile('? > limit').names).toEqual(['limit']);
  });
});
