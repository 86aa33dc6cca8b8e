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

it('writes a bigint as a number, and refuses what JSON would lose', () => {
  expect(stringifyJson({ n: 2n ** 64n })).toBe('{"n":18446744073709551616}');
  expect(() => stringifyJson({ price: NaN })).toThrow('"price" is NaN');
  expect(() => stringifyJson({ due: new Date(NaN) })).toThrow('"due" is an invalid Date');
  expect(() => stringifyJson({ tags: new Set('a') })).toThrow('"tags" is a Set');
  expect(() => stringifyJson({ late: Promise.resolve(1) })).toThrow('"late" is a Promise');
  expect(() => new ExactNumber('1,"admin":true')).toThrow('not a JSON number');
});

it('calculates with a long number as a number, and never rounds an integer implicitly', () => {
  const [third, more, id] = parseJson(
    '[3.33333333333333333333,10.33333333333333333333,9007199254740993]',
  );
  expect(third + 1).toBeCloseTo(4.3333);
  expect(third < more).toBe(true);
  expect([BigInt(id), 'no. ' + id]).toEqual([9007199254740993n, 'no. 9007199254740993']);
  expect(() => id + 1).toThrow(TypeError);
});
