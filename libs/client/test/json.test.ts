import fc from 'fast-check';
import { expect, it } from 'vitest';
import { ExactNumber, parseJson, stringifyJson } from '../src';

it.each([
  '9007199254740993',
  '-0.1000000000000000000001',
  '1e400',
  '1E-400',
  '123456789.123456789',
])('keeps every digit of %s', (digits) => {
  const text = `{"alone":${digits},"listed":[1,${digits}],"quoted":"\\":${digits}"}`;
  const value = parseJson(text);
  const exact = new ExactNumber(digits);
  expect(value).toEqual({ alone: exact, listed: [1, exact], quoted: `":${digits}` });
  expect(stringifyJson(value)).toBe(text);
});

it('reads and writes all other JSON as the native functions do', () => {
  fc.assert(
    fc.property(fc.json(), (text) => {
      expect(parseJson(text)).toEqual(JSON.parse(text));
      expect(stringifyJson(parseJson(text))).toBe(text);
    }),
    { seed: 1, numRuns: 500 },
  );
});

it('keeps a key named __proto__ beside a long number', () => {
  const text = '{"__proto__":{"n":9007199254740993}}';
  expect(stringifyJson(parseJson(text))).toBe(text);
});

it('writes a bigint as a number, and refuses what JSON would turn into null', () => {
  expect(stringifyJson({ n: 2n ** 64n })).toBe('{"n":18446744073709551616}');
  expect(() => stringifyJson({ price: NaN })).toThrow('"price" is NaN');
  expect(() => new ExactNumber('1,"admin":true')).toThrow('not a JSON number');
});
