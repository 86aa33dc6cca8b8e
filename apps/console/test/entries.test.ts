import { stringifyJson } from '@millrace/client';
import { expect, it } from 'vitest';
import { toVariables } from '../src/values/entries';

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
