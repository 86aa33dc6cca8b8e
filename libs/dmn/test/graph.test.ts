import { describe, expect, it } from 'vitest';
import {
  decision,
  decisionsOf,
  evaluate,
  input,
  knowledge,
  literal,
  model,
  needs,
  table,
  text,
} from './models';

const BAND = decision(
  'band',
  needs('Input', 'age') + table('', ['age'], ['< 18 -> 1', '> 18 -> 2']),
);
const GRAPH = model(`
  ${input('age', 'number')}${BAND}
  ${decision('fee', needs('Decision', 'band') + literal('band * 10'))}
  ${decision('d', needs('Decision', 'band') + needs('Decision', 'fee') + literal('[band, fee]'))}
  <decisionService id="s" name="Pricing">
    <outputDecision href="#fee"/><inputDecision href="#band"/>
  </decisionService>
  <decisionService id="both" name="both">
    <outputDecision href="#band"/><outputDecision href="#fee"/><inputData href="#age"/>
  </decisionService>
  ${decision('caller', needs('Knowledge', 's') + needs('Decision', 'fee') + literal('Pricing(7) + fee'))}`);

describe('requirements', () => {
  it('evaluates a shared decision once, and reports its rules', () => {
    expect(evaluate(GRAPH, { age: 30 })).toEqual({
      result: [2, 20],
      matchedRules: [{ decision: 'band', ruleId: 'r2', index: 2, outputs: 2 }],
    });
  });

  it('fails when a required table does', () => {
    expect(evaluate(GRAPH, { age: 18 }).message).toMatch(/^Decision "d" .* "band" .* age = 18/);
  });

  it('runs a decision service on its own inputs', () => {
    expect(evaluate(GRAPH, { band: 7 }, 'Pricing').result).toBe(70);
    expect(evaluate(GRAPH, { age: 3 }, 'both').result).toEqual({ band: 1, fee: 10 });
    expect(evaluate(GRAPH, { age: 3 }, 'caller').result).toBe(80);
  });

  it('lets a knowledge model call itself, and keeps the variables from it', () => {
    const sum = knowledge('sum to', ['n'], literal('if n = 0 then 0 else n + sum to(n - 1)'));
    expect(evaluate(model(sum), { n: 4 }, 'sum to').result).toBe(10);
    expect(evaluate(model(knowledge('d', [], literal('n'))), { n: 4 }).result).toBeNull();
  });

  it('takes the value of a decision without logic from the variables', () => {
    expect(evaluate(model(decision('d', '')), { d: 'yes' }).result).toBe('yes');
    expect(evaluate(model(decision('d', ''))).message).toContain('has no logic');
  });

  it('reads no name from a prototype', () => {
    const names = model(decision('d', literal('[constructor, __proto__]')));
    expect(evaluate(names, JSON.parse('{"__proto__": 1}')).result).toEqual([null, 1]);
  });

  it('describes the inputs and the table', () => {
    const [band, , top] = decisionsOf(GRAPH).map((each) => each.describe());
    expect(top).toMatchObject({
      inputs: [{ name: 'age', type: 'number' }],
      requires: ['band', 'fee'],
      expression: '[band, fee]',
    });
    expect(band.table).toMatchObject({
      hitPolicy: 'UNIQUE',
      inputs: [{ expression: 'age' }],
      rules: [{ id: 'r1', index: 1, inputs: ['< 18'], outputs: ['1'] }, { id: 'r2' }],
    });
  });
});

describe('imports', () => {
  const library = model(
    `<itemDefinition name="tSize"><typeRef>number</typeRef></itemDefinition>
    ${knowledge('double', ['n'], literal('n * 2'))}`,
    'namespace="urn:library"',
  );
  const user = (name, prefix) =>
    model(`<import name="${name}" namespace="urn:library"/>${input('x', `${prefix}tSize`)}
      ${decision('d', needs('Input', 'x') + needs('Knowledge', 'double', 'urn:library') + literal(`${prefix}double(x)`))}`);

  it.each([
    ['my lib', 'my lib.'],
    ['', ''],
  ])('bring in types and functions under the name "%s"', (name, prefix) => {
    expect(evaluate([library, user(name, prefix)], { x: 4 }).result).toBe(8);
    expect(evaluate([library, user(name, prefix)], { x: 'a' }).code).toBe('TYPE_MISMATCH');
  });

  it('are listed transitively', () => {
    const top = model(`<import name="u" namespace="urn:test"/>${decision('t', literal('1'))}`, '');
    expect(decisionsOf(top, user('', ''), library)[0].imports).toEqual(['2.dmn', '3.dmn']);
  });
});

describe('types of inputs', () => {
  const typed = model(`
    <itemDefinition name="tOrder">
      <itemComponent name="due"><typeRef>date</typeRef></itemComponent>
      <itemComponent name="sizes" isCollection="true"><typeRef>string</typeRef>
        ${text('allowedValues', '"S", "L"')}${text('typeConstraint', 'count(?) < 3')}
      </itemComponent>
      <itemComponent name="next"><typeRef>tOrder</typeRef></itemComponent>
    </itemDefinition>
    ${input('order', 'tOrder')}
    ${decision('d', needs('Input', 'order') + literal('order.next.due + @"P1D"'))}`);

  it('read ISO strings as dates, and missing entries as null', () => {
    const order = { sizes: ['S'], next: { due: '2030-01-31' } };
    expect(evaluate(typed, { order }).result).toEqual({ $date: '2030-02-01' });
  });

  it.each([
    [{ next: { due: 'soon' } }, 'has "soon" at .next.due, which is not of the type date'],
    [{ sizes: ['S', 'M'] }, 'has "M" at .sizes[2], which is not of the type string ("S", "L")'],
    [{ sizes: ['S', 'S', 'S'] }, 'count(?) < 3'],
  ])('refuse %j', (order, message) => {
    expect(evaluate(typed, { order }).message).toContain(message);
  });
});
