import { describe, expect, it } from 'vitest';
import { compileDecisions } from '../src';
import { compile, decision, evaluate, input, literal, model, needs, table } from './models';

const camunda = (platform, body) =>
  model(
    body,
    `namespace="http://camunda.org/schema/1.0/dmn" xmlns:camunda="http://camunda.org/schema/1.0/dmn"
     xmlns:modeler="http://camunda.org/schema/modeler/1.0" modeler:executionPlatform="${platform}"`,
  );

describe.each(['Camunda Platform', 'Camunda Cloud'])('a file for %s', (platform) => {
  const decide = (body, variables) => evaluate(camunda(platform, body), variables);

  it('gives null when no rule of a UNIQUE table matches', () => {
    expect(decide(decision('d', table('', ['x'], ['1 -> 1'])), { x: 2 }).result).toBeNull();
  });

  it.each(['integer', 'long', 'double'])('knows the type %s', (type) => {
    const body = decision('d', table('', [`x : ${type}`], ['> 1 -> x']));
    const { warnings } = compile(camunda(platform, body)).value;
    expect(warnings.filter(({ kind }) => kind !== 'differs')).toEqual([]);
    expect(decide(body, { x: 2 }).result).toBe(2);
    expect(decide(body, { x: '2' }).result).toBe('2');
  });

  it("shows a required decision's result under its id and its outputs' names", () => {
    const outputs = '<output name="dish"/><output name="price"/>';
    const body = `<inputData id="i" name="Season of the year"/>
      <decision id="menu_1" name="The menu">${needs('Input', 'i')}
        ${table('', ['season'], ['"fall" -> "ribs" | 9'], outputs)}
      </decision>
      ${decision('d', needs('Decision', 'menu_1') + literal('[menu_1.dish, price]'))}`;
    expect(decide(body, { season: 'fall' }).result).toEqual(['ribs', 9]);
  });

  it('names the value of a column', () => {
    const box = table('', ['a + 1', 'a'], ['sum > 2 | cellInput = 2 -> "yes"']);
    const named = box.replace('<input>', '<input camunda:inputVariable="sum">');
    expect(decide(decision('d', named), { a: 2 }).result).toBe('yes');
  });

  it('compares a column of the type date with dates and times', () => {
    const rules = ['< date and time("2030-01-01T00:00:00") -> "early"'];
    const body = decision('d', table('', ['x : date'], rules));
    for (const x of ['2029-06-01T10:00:00', '2029-06-01T10:00:00Z', '2029-06-01']) {
      expect(decide(body, { x }).result).toBe('early');
    }
  });
});

it('turns a number into the declared string for Camunda 7 alone', () => {
  const body = decision('d', table('', ['x'], ['- -> 5'], '<output typeRef="string"/>'));
  expect(evaluate(camunda('Camunda Platform', body)).result).toBe('5');
  expect(evaluate(camunda('Camunda Cloud', body)).result).toBe(5);
});

it.each([
  'http://www.omg.org/spec/DMN/20151101/dmn.xsd',
  'http://www.omg.org/spec/DMN/20180521/MODEL/',
  'https://www.omg.org/spec/DMN/20191111/MODEL/',
  'https://www.omg.org/spec/DMN/20211108/MODEL/',
])('reads %s, with any prefix', (namespace) => {
  const body = `<itemDefinition name="tAge"><typeRef>feel:number</typeRef></itemDefinition>
    ${input('x', 'tns:tAge')}${decision('d', needs('Input', 'x') + literal('\n x + 1 \n'))}`;
  const text = model(body, 'xmlns:tns="urn:test" namespace="urn:test"')
    .replace(/xmlns="[^"]*"/, `xmlns:dmn="${namespace}"`)
    .replace(/<(\/?)/g, '<$1dmn:');
  expect(evaluate(text, { x: 1 }).result).toBe(2);
  expect(evaluate(text, { x: 'one' }).code).toBe('TYPE_MISMATCH');
});

it('warns of the rules that differ for a Camunda 7 table, and limits its integers to 32 bits', () => {
  const body = decision(
    'd',
    table('', ['x'], ['> 0 -> x', '0 -> '], '<output typeRef="integer"/>'),
  );
  const text = camunda('Camunda Platform', body);
  const compileAs = (dialect) => compileDecisions([{ name: 'd.dmn', text }], { dialect }).value;
  expect(compileAs('millrace').warnings.map(({ kind, message }) => `${kind}: ${message}`)).toEqual([
    expect.stringMatching(/^differs: An empty output cell .*--dialect camunda7/),
    expect.stringMatching(/^differs: A value of the wrong typeRef/),
  ]);
  const { warnings, decisions } = compileAs('auto');
  const isAccepted = (x) => decisions[0].evaluate({ x }, { now: 0 }).ok;
  expect([warnings, isAccepted(2 ** 31 - 1), isAccepted(2 ** 31)]).toEqual([[], true, false]);
});
