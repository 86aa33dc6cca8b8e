import { describe, expect, it } from 'vitest';
import {
  decision,
  evaluate,
  evaluateBox,
  input,
  knowledge,
  literal,
  model,
  needs,
  table,
  text,
} from './models';

const importing = (name, namespace) => `<import name="${name}" namespace="${namespace}"/>`;

const listOf = (name, type) =>
  `<itemDefinition name="${name}" isCollection="true"><typeRef>${type}</typeRef></itemDefinition>`;

describe('imports', () => {
  const base = model(
    listOf('Numbers', 'number') +
      knowledge('twice', ['n'], literal('n * 2')) +
      input('x') +
      decision('next', needs('Input', 'x') + literal('x + 1')),
    'namespace="urn:base"',
  );
  const middle = model(importing('', 'urn:base'), 'namespace="urn:middle"');

  it.each([
    ['', 'urn:base', '', ''],
    ['', 'urn:middle', 'urn:base', ''],
    ['', 'urn:middle', '', ''],
    ['lib', 'urn:middle', 'urn:base', 'lib.'],
  ])('without a name are merged: as %j from %s, required from %j', (name, from, owner, prefix) => {
    const logic = literal(`[${prefix}twice(2), [1] instance of ${prefix}Numbers]`);
    const top = model(
      importing(name, from) + decision('d', needs('Knowledge', 'twice', owner) + logic),
    );
    expect(evaluate([top, middle, base]).result).toEqual([4, true]);
  });

  it('without a name may go in a circle', () => {
    const top = model(importing('', 'urn:other') + decision('d', literal('1')));
    const other = model(importing('', 'urn:test'), 'namespace="urn:other"');
    expect(evaluate([top, other]).result).toBe(1);
  });

  it('keep inputs of one name apart when they are given under the name of the import', () => {
    const requirements = needs('Input', 'x') + needs('Decision', 'next', 'urn:base');
    const top = model(
      importing('lib', 'urn:base') +
        input('x') +
        decision('d', requirements + literal('[x, lib.next]')),
    );
    expect(evaluate([top, base], { x: 1, lib: { x: 10 } }).result).toEqual([1, 11]);
    expect(evaluate([top, base], { x: 1 }).result).toEqual([1, 2]);
  });
});

describe('types', () => {
  const types = `${listOf('Numbers', 'number')}
    <itemDefinition name="Lister"><functionItem outputTypeRef="Numbers">
      <parameters name="n" typeRef="number"/>
    </functionItem></itemDefinition>`;
  const logic = `<formalParameter name="n"/>${literal('n')}`;

  it.each([
    [
      'Decision',
      decision('f', `<functionDefinition typeRef="Lister">${logic}</functionDefinition>`),
    ],
    ['Decision', decision('f', `<functionDefinition>${logic}</functionDefinition>`, 'Lister')],
    [
      'Knowledge',
      `<businessKnowledgeModel id="f" name="f">
        <encapsulatedLogic typeRef="Lister">${logic}</encapsulatedLogic>
      </businessKnowledgeModel>`,
    ],
  ])("convert a function's result (%#)", (kind, definition) => {
    const caller = decision('d', needs(kind, 'f') + literal('f(1)'));
    expect(evaluate(model(types + definition + caller)).result).toEqual([1]);
  });

  it('read a lone ISO string as a list of one date', () => {
    const reader = decision('d', needs('Input', 'days') + literal('days.year'));
    const file = model(listOf('Dates', 'date') + input('days', 'Dates') + reader);
    expect(evaluate(file, { days: '2030-01-07' }).result).toEqual([2030]);
  });

  it.each(['is not due', 'B2B AND B2C', 'two  spaces', "owner's age", 'Rate (%)', 'No. of items'])(
    'may have an entry named %j',
    (name) => {
      const type = `<itemDefinition name="Row"><itemComponent name="${name}"/></itemDefinition>`;
      const reader = decision('d', needs('Input', 'row') + literal(`[row][${name} = 1].${name}`));
      const file = model(type + input('row', 'Row') + reader);
      expect(evaluate(file, { row: { [name]: 1 } }).result).toEqual([1]);
    },
  );
});

describe('tables', () => {
  it('take a dash as an output for null', () => {
    const outputs = '<output name="a"/><output name="b"/>';
    expect(evaluateBox(table('', ['1'], ['1 -> - | -2'], outputs)).result).toEqual({
      a: null,
      b: -2,
    });
  });

  it('hold the items of a list to the listed values', () => {
    const outputs = `<output>${text('outputValues', '"a", "b"')}</output>`;
    const box = table('', ['tags : Any : "a", "b", "c"'], ['- -> tags'], outputs);
    expect(evaluateBox(box, { tags: ['a', 'b'] }).result).toEqual(['a', 'b']);
    expect(evaluateBox(box, { tags: ['a', 'c'] }).message).toContain('the output is ["a", "c"]');
    expect(evaluateBox(box, { tags: ['a', 'z'] }).message).toContain('the input "tags"');
  });

  it('let the listed values read variables', () => {
    const box = table('', ['n : number : [0..most]'], ['- -> n']);
    expect(evaluateBox(box, { n: 5, most: 5 }).result).toBe(5);
    expect(evaluateBox(box, { n: 6, most: 5 }).code).toBe('VALUE_NOT_ALLOWED');
  });
});
