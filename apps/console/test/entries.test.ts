import { stringifyJson } from '@millrace/client';
import { expect, it } from 'vitest';
import { temporalTextIn, toVariables } from '../src/values/entries';

const sent = (...pairs: [string, string][]) =>
  stringifyJson(toVariables(pairs.map(([name, text]) => ({ name, text }))));

it.each([
  ['0.1234567890123456789012345', '0.1234567890123456789012345'],
  ['{"id": 9007199254740993}', '{"id":9007199254740993}'],
  ['007', '"007"'],
  ['"12"', '"12"'],
  [' two words ', '" two words "'],
  ['', '""'],
  ['=@"P1D"', '{"$feel":"@\\"P1D\\""}'],
])('sends %j as %s', (text, json) => {
  expect(sent(['a', text])).toBe(`{"a":${json}}`);
});

it('keeps a variable named __proto__, and skips an empty row', () => {
  expect(sent(['__proto__', '1'], ['', ''])).toBe('{"__proto__":1}');
});

it('refuses what would lose something that was typed', () => {
  expect(() => sent(['', '1'])).toThrow('no name');
  expect(() => sent(['a', '1'], ['a ', '2'])).toThrow('two variables named "a"');
  expect(() => sent(['a', '{b: 1}'])).toThrow('not valid');
});

it.each([
  ['2030-01-07', '2030-01-07'],
  [{ due: [1, '2030-01-07T09:00:00Z'] }, '2030-01-07T09:00:00Z'],
  ['09:30:00', '09:30:00'],
  ['P1DT2H', 'P1DT2H'],
  ['P1', undefined],
  ['due on 2030-01-07', undefined],
  [{ $feel: '@"2030-01-07"' }, undefined],
])('finds in %j the temporal text %j', (value, text) => {
  expect(temporalTextIn(value)).toBe(text);
});
