import fc from 'fast-check';
import { expect, it } from 'vitest';
import { analyseTables, compileDecisions } from '../src';
import { compile, decision, input, knowledge, literal, model, needs, table } from './models';

it('reports every fault at once, with resource, line and element', () => {
  const box = table('hitPolicy="BEST"', ['x'], ['1 + -> 1', '1 | 2 -> 1', '1 + -> 1']);
  const { problem } = compile(model(decision('d', box)), '<a>\n</b>');
  expect(problem.kind).toBe('unprocessable');
  expect(problem.faults).toMatchObject([
    { resource: '2.dmn', line: 2 },
    { resource: '1.dmn', line: 1, elementId: 'd', message: expect.stringContaining('"BEST"') },
    { line: 2, elementId: 'r1' },
    { line: 3, elementId: 'r2', message: expect.stringContaining('2 input and 1 output') },
    { line: 4 },
  ]);
});

it.each([
  ['<import name="a" namespace="urn:gone"/>', /No file has the imported namespace "urn:gone"/],
  [decision('d', needs('Decision', 'gone') + literal('1')), /requires "#gone"/],
  [input('i') + decision('d', needs('Decision', 'i') + literal('1')), /cannot point at Input/],
  [decision('d', literal('1')).repeat(2), /Two elements have the id "d"/],
  [
    decision('a', needs('Decision', 'b') + literal('b')) +
      decision('b', needs('Decision', 'a') + literal('a')),
    /"a" requires itself, through "b"/,
  ],
  [decision('d', literal('1', 'expressionLanguage="groovy"')), /"groovy" are not run/],
  [decision('d', '<functionDefinition kind="Java"/>'), /Java functions are not run/],
  [decision('d', table('aggregation="SUM"', [], [])), /does not go with/],
  [decision('d', table('', [], [], '<output/><output/>')), /lack a name/],
  ['<itemDefinition name="t"><typeRef>t</typeRef></itemDefinition>', /defined as itself/],
])('refuses %s', (body, message) => {
  expect(compile(model(body)).problem.faults).toMatchObject([
    { message: expect.stringMatching(message) },
  ]);
});

it('refuses XML that is not DMN', () => {
  expect(compile('<definitions xmlns="urn:other"/>').problem.message).toContain('not DMN');
});

it.each([
  [decision('d', literal('1'), 'tGone'), /type "tGone" is not known/],
  [decision('d', literal('gone(1)')), /function "gone" is not known/],
  [decision('d', table('hitPolicy="P"', [], [])), /no output values to rank by/],
])('warns of %s', (body, message) => {
  expect(compile(model(body)).value.warnings).toMatchObject([
    { elementId: 'd', message: expect.stringMatching(message) },
  ]);
});

it('answers any damaged model with decisions that run, or with faults', () => {
  const pieces = model(`<itemDefinition name="t"><typeRef>number</typeRef></itemDefinition>
    ${input('x', 't')}${knowledge('f', ['n'], literal('n + 1'))}
    ${decision('a', needs('Input', 'x') + table('hitPolicy="U"', ['x : t : > 0'], ['< 5 -> 1']), 't')}
    ${decision('d', needs('Decision', 'a') + needs('Knowledge', 'f') + literal('f(a)'))}
    <decisionService id="s"><outputDecision href="#d"/><inputData href="#x"/></decisionService>`)
    // The odd pieces are the values of attributes, and text.
    .split(/((?<==")[^"]*|(?<=>)[^<>]+)/);
  const place = fc.nat(Math.floor(pieces.length / 2) - 1).map((n) => 2 * n + 1);
  const edits = fc.array(fc.tuple(place, fc.option(place)), { maxLength: 4 });
  const property = fc.property(edits, (swaps) => {
    const damaged = [...pieces];
    for (const [to, from] of swaps) damaged[to] = from === null ? '' : pieces[from];
    const resources = [{ name: 'm.dmn', text: damaged.join('') }];
    const compiled = compileDecisions(resources, { tolerateFaults: true });
    if (!compiled.ok) return void expect(compiled.problem.faults).not.toHaveLength(0);
    analyseTables(compiled.value.decisions);
    for (const each of compiled.value.decisions) {
      expect(each.describe().inputs).toBeInstanceOf(Array);
      const outcome = each.evaluate({ x: 1 }, { now: 0 });
      if (!outcome.ok) expect(outcome.problem.message).toContain(`"${each.name}"`);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
