import { runScript } from '@millrace/sandbox';
import { describe, expect, it } from 'vitest';
import { compileDecisions } from '../src';
import { decision, literal, model, table } from './models';

const CAMUNDA = 'namespace="http://camunda.org/schema/1.0/dmn"';

function decide(text, variables = {}, dialect = 'millrace') {
  const compiled = compileDecisions([{ name: 'd.dmn', text }], { dialect });
  if (!compiled.ok) return compiled.problem.message;
  const outcome = compiled.value.decisions[0].evaluate(variables, { now: 0, runScript });
  return outcome.ok ? outcome.value.result : outcome.problem.code;
}

const inLanguage = (language, source) =>
  model(decision('d', literal(source, `expressionLanguage="${language}"`)));
const first = (input, entry) =>
  decision('d', table('hitPolicy="FIRST"', [input], [`${entry} -> "hit"`, '- -> "miss"']));

describe('JUEL', () => {
  it.each(['${x * 2}', 'x * 2'])('runs %s', (source) => {
    expect(decide(inLanguage('juel', source), { x: '4' })).toBe(8);
  });

  it('is a condition in an input entry, whose error does not select the last rule', () => {
    const text = model(first('x', '${cellInput > 1}'));
    expect([2, 1, 'a'].map((x) => decide(text, { x }))).toEqual(['hit', 'miss', 'DECISION_FAILED']);
  });

  it("is the default of Camunda's DMN 1.1 files and of Flowable's", () => {
    const old = (body) =>
      model(body, CAMUNDA).replace(
        /xmlns="[^"]*"/,
        'xmlns="http://www.omg.org/spec/DMN/20151101/dmn.xsd"',
      );
    expect(decide(old(first('a == b', 'true')), { a: 1, b: 1 })).toBe('hit');
    expect(decide(old(first('a.length()', '2')), { a: 'ab' })).toBe('hit');
    expect(
      decide(model(first('a', '== "x"'), 'namespace="http://www.flowable.org/dmn"'), { a: 'x' }),
    ).toBe('hit');
    expect(decide(model(first('a == b', 'true'), CAMUNDA))).toContain('write "=" for "=="');
  });

  it('cannot call a bean', () => {
    expect(decide(inLanguage('juel', 'rates.find(x)'))).toContain('cannot call the Java code');
  });
});

describe('JavaScript', () => {
  it('runs', () =>
    expect(decide(inLanguage('javascript', 'Math.max(a, b.c)'), { a: 1, b: { c: 2 } })).toBe(2));

  it('fails the decision if it throws', () => {
    expect(decide(inLanguage('javascript', 'missing'))).toBe('DECISION_FAILED');
  });
});

it('refuses Groovy', () => expect(decide(inLanguage('groovy', '1'))).toContain('are not run'));

describe('by dialect', () => {
  const DIALECTS = ['millrace', 'camunda7', 'camunda8'];
  const row = (cells, outputs) => decision('d', table('', ['1'], [`- -> ${cells}`], outputs));

  it.each([
    ['an error', decision('d', literal('1 / 0')), ['DECISION_FAILED', 'DECISION_FAILED', null]],
    [
      'a failed assertion',
      decision('d', literal('[assert(1, false)]')),
      [[null], 'DECISION_FAILED', 'DECISION_FAILED'],
    ],
    [
      'a single value as a list',
      decision('d', literal('get or else(for x in 2 return x, 0)')),
      [[2], 0, 0],
    ],
    ['4.2 as an integer', row('4.2', '<output typeRef="integer"/>'), [4.2, 'TYPE_MISMATCH', 4.2]],
    [
      'an empty cell',
      row('1 | ', '<output name="a"/><output name="b"/>'),
      [{ a: 1, b: null }, { a: 1 }, { a: 1, b: null }],
    ],
  ])('%s', (_, body, results) => {
    expect(DIALECTS.map((dialect) => decide(model(body, CAMUNDA), {}, dialect))).toEqual(results);
  });
});

it('warns of a syntax error in JavaScript', () => {
  const compiled = compileDecisions([{ name: 'd.dmn', text: inLanguage('javascript', 'x +') }]);
  expect(compiled.value.warnings).toMatchObject([
    { kind: 'ignored', message: expect.stringContaining('syntax error') },
  ]);
});
