import { expect, it } from 'vitest';
import { findDecision } from '../src';
import { decision, decisionsOf, input, knowledge, literal, model, needs, table } from './models';

const namesOf = (key, ...texts) =>
  [...findDecision(decisionsOf(...texts), key)!.variableNames()].sort();

it('names what a table reads in its columns, entries and outputs', () => {
  const logic = table('', ['a + 1'], ['< b -> c', '- -> count([1])']);
  expect(namesOf('d', model(decision('d', logic)))).toEqual(['a', 'b', 'c']);
});

it('follows required decisions and inputs, but not into a knowledge model', () => {
  const text = model(
    input('unused') +
      knowledge('f', ['p'], literal('p + hidden')) +
      decision('manual', '') +
      decision('inner', needs('Decision', 'manual') + needs('Input', 'unused') + literal('x')) +
      decision('d', needs('Decision', 'inner') + needs('Knowledge', 'f') + literal('f(inner) + y')),
  );
  expect(namesOf('d', text)).toEqual(['manual', 'unused', 'x', 'y']);
  expect(namesOf('f', text)).toEqual(['p']);
});

it('names the parameters of a service, and nothing behind its input decisions', () => {
  const text = model(
    decision('given', literal('behind')) +
      decision('out', needs('Decision', 'given') + literal('given + free')) +
      '<decisionService id="s" name="s"><outputDecision href="#out"/><inputDecision href="#given"/></decisionService>',
  );
  expect(namesOf('s', text)).toEqual(['free', 'given']);
});

it('names the object in which the inputs of an import may be given', () => {
  const imported = model(input('rate'), 'namespace="urn:tax"');
  const main = model(
    '<import name="tax" namespace="urn:tax"/>' +
      decision('d', needs('Input', 'rate', 'urn:tax') + literal('tax.rate')),
  );
  expect(namesOf('d', main, imported)).toEqual(['rate', 'tax']);
});
