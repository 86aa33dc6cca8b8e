import { describe, expect, it } from 'vitest';
import { compileExpression, describeValue, formatValue, fromJson } from '../src';
import { evaluate, newEvaluation, NOW, show, unwrap } from './support';

const NO_VARIABLES = new Map();

function doubling(first, double) {
  const entries = Array.from({ length: 60 }, (_, n) => `v${n + 1}: ${double(`v${n}`)}`);
  return `{v0: ${first}, ${entries.join(', ')}}.v60`;
}

describe('the budget', () => {
  it.each([
    ['a long loop', 'for n in 1..1e15 return n'],
    ['nested loops', 'some a in 1..1e4, b in 1..1e4 satisfies a + b < 0'],
    ['endless recursion', '{f: function(n) f(n + 1)}.f(0)'],
    ['branching recursion', '{f: function(n) if n = 0 then 1 else f(n - 1) + f(n - 1)}.f(80)'],
    ['a doubling string', doubling('"ab"', (v) => `${v} + ${v}`)],
    ['a doubling list', doubling('[1]', (v) => `concatenate(${v}, ${v})`)],
    ['a list that shares its halves', doubling('[1]', (v) => `[${v}, ${v}]`)],
    ['a squaring replacement', doubling('"aa"', (v) => `replace(${v}, "a", ${v})`)],
    ['ever deeper nesting', 'for n in 1..400 return [partial[-1]]'],
    ['a pattern that backtracks', `matches("${'a'.repeat(60)}!", "^(a+)+\\1$")`],
  ])('stops %s', (_, text) => {
    const result = unwrap(compileExpression(text)).evaluate(NO_VARIABLES, {
      now: NOW,
      maxSteps: 500_000,
    });
    expect(result.problem.code).toBe('FEEL_BUDGET_EXCEEDED');
  });

  it.each([
    ['a search that nearly matches everywhere', 'contains(text + text + text, text + "b" + text)'],
    ['arithmetic on very long numbers', 'for n in 1..100 return long * long'],
    ['writing out very long numbers', 'string(for n in 1..2000 return long)'],
    [
      'placing times in a zone',
      'for n in 1..2000 return date and time(today(), @"02:00:00@Asia/Tokyo")',
    ],
  ])('counts the real work of %s', (_, text) => {
    const scope = fromJson({ text: 'a'.repeat(10_000), long: { $number: `0.${'7'.repeat(999)}` } });
    const result = unwrap(compileExpression(text)).evaluate(scope, { now: NOW, maxSteps: 500_000 });
    expect(result.problem?.code).toBe('FEEL_BUDGET_EXCEEDED');
  });

  it('finds a long text behind near misses', () => {
    const run = 'a'.repeat(100);
    expect(show('substring after(run + run + "b!", run + "b")', { run })).toBe('"!"');
    expect(show('contains(run + run + "b", run + "c")', { run })).toBe('false');
  });

  it.each([
    ['a deep list', `${'['.repeat(100)}1${']'.repeat(100)}`],
    ['a long key', `{${'k'.repeat(500)}: 1}`],
    ['many entries', `{${Array.from({ length: 50 }, (_, n) => `k${n}: ["text", ${n}]`)}}`],
  ])('describes %s by its beginning', (_, text) => {
    const value = unwrap(evaluate(text));
    expect(describeValue(value)).toBe(`${formatValue(value).slice(0, 80)}…`);
  });

  it('applies by default, and cannot be recovered from', () => {
    expect(evaluate('is defined(for n in 1..1e15 return 0)').ok).toBe(false);
  });

  it('leaves room for real work', () => {
    const lines = Array.from({ length: 20_000 }, () => ({ price: 0.1, count: 3 }));
    expect(show('sum(for l in lines[count > 0] return l.price * l.count)', { lines })).toBe('6000');
    expect(show('matches(text, "^(a+)+$")', { text: `${'a'.repeat(10_000)}!` })).toBe('false');
  });

  it('is shared by the expressions of one evaluation', () => {
    const expression = unwrap(compileExpression('count(for n in 1..300 return n)'));
    const evaluation = newEvaluation(1000);
    const run = () => evaluation.attempt(() => expression.run(NO_VARIABLES, evaluation));
    expect([run().ok, run().ok]).toEqual([true, false]);
  });

  it.each(['9 ** 9e99', 'exp(1e30)', '1e99999', 'matches("a", "((a{999}){999}){999}")'])(
    'finds %s out of range without working it out',
    (text) => expect(show(text)).toBe('error'),
  );

  it.each([
    ['brackets', `${'('.repeat(600)}1${')'.repeat(600)}`],
    ['signs', `${'-'.repeat(20_000)}1`],
    ['text', `"${'a'.repeat(200_000)}"`],
  ])('refuses to compile too much of %s', (_, text) => {
    expect(compileExpression(text).problem.code).toBe('FEEL_SYNTAX');
  });
});
