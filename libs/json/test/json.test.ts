import { expect, it } from 'vitest';
import { fitsDouble, parseExact, RawNumber, stringifyExact } from '../src';

const longNumbers = {
  mayOccur: /\d/,
  isLong: (numeral) => !fitsDouble(numeral),
  wrap: (numeral) => new RawNumber(numeral),
};

it.each([
  ['-0', true],
  ['1.500', true],
  ['12e3', true],
  ['0.30000000000000004', true],
  ['9007199254740992', true],
  ['1e+21', true],
  ['9007199254740993', false],
  ['0.1000000000000000000001', false],
  ['1e400', false],
  ['1e-400', false],
])('%s fits a double: %s', (numeral, fits) => {
  expect(fitsDouble(numeral)).toBe(fits);
});

it.each([
  '9007199254740993',
  '{"__proto__":9007199254740993,"text":"9007199254740993"}',
  '[9007199254740993,"raw-json#0","\\"raw-json#0","$& raw-json#1"]',
  '{"raw-json#0":9007199254740993,"\\"raw-json#0":1}',
])('reads and writes %s unchanged', (text) => {
  expect(stringifyExact(parseExact(text, longNumbers), (_holder, _key, value) => value)).toBe(text);
});
