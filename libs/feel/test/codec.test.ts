import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fromJson, importJson, isStorable, parseJson, stringifyJson, toJson } from '../src';
import { evaluate, show, unwrap } from './support';

const throughStore = (json) => JSON.parse(JSON.stringify(json));
const accept = (text) => unwrap(importJson(parseJson(text)));
const nested = (depth, inner = '1') => '['.repeat(depth) + inner + ']'.repeat(depth);

describe('the stored form', () => {
  it.each([
    ['0.1 + 0.2', 0.3],
    ['9007199254740993', { $number: '9007199254740993' }],
    ['1e400', { $number: '1e+400' }],
    ['@"2031-01-02"', { $date: '2031-01-02' }],
    ['@"10:00:00.000000001@Asia/Tokyo"', { $time: '10:00:00.000000001@Asia/Tokyo' }],
    ['@"2031-01-02T10:00:00-05:00"', { $dateTime: '2031-01-02T10:00:00-05:00' }],
    [
      '@"2031-10-26T02:30:00@Europe/Berlin" + @"PT1H"',
      { $dateTime: '2031-10-26T02:30:00+01:00[Europe/Berlin]' },
    ],
    ['[@"P0Y", @"P0D"]', [{ $duration: 'P0M' }, { $duration: 'PT0S' }]],
    ['{"$date": "soon"}', { $object: { $date: 'soon' } }],
    ['{"$object": @"P1D"}', { $object: { $object: { $duration: 'P1D' } } }],
  ])('keeps %s', (text, stored) => {
    expect(toJson(unwrap(evaluate(text)))).toEqual(stored);
    expect(show(`is(kept, ${text})`, { kept: throughStore(stored) })).toBe('true');
  });

  it('lists entries in the same order before and after', () => {
    const kept = throughStore(toJson(unwrap(evaluate('{b: 1, "2": 2}'))));
    expect(show('get entries(kept) = get entries({b: 1, "2": 2})', { kept })).toBe('true');
  });

  it('turns ranges and functions into their text', () => {
    const value = unwrap(evaluate('[[1..2), function(a) a]'));
    expect(isStorable(value)).toBe(false);
    expect(toJson(value)).toEqual(['[1..2)', 'function(a)']);
  });

  it('decodes the same object only once', () => {
    const json = Object.freeze({ list: Object.freeze([1]) });
    expect(fromJson(json)).toBe(fromJson(json));
  });
});

describe("users' data", () => {
  it.each([
    '12345678901234567890.123456789',
    '{"id":9007199254740993,"text":"a, 12345678901234567890 \\" 1","tiny":1e-400}',
    '{"__proto__":{"polluted":12345678901234567890},"constructor":1}',
    '[{"$number":"1"},{"$date":5},{"$object":{"$time":"x"}}]',
  ])('gives back %s', (text) => {
    const stored = throughStore(toJson(fromJson(accept(text))));
    expect(stringifyJson(stored)).toBe(text);
    expect({}.polluted).toBeUndefined();
  });

  it('gives back any JSON', () => {
    const key = fc.constantFrom('a', '__proto__', '$number', '$date', '$object', 'toJSON');
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 4 },
        fc.jsonValue({ maxDepth: 0 }),
        fc.array(tie('value'), { maxLength: 2 }),
        fc.array(fc.tuple(key, tie('value')), { maxLength: 2 }).map(Object.fromEntries),
      ),
    }));
    const comesBack = (text) => stringifyJson(toJson(fromJson(accept(text)))) === text;
    fc.assert(
      fc.property(
        value.map((each) => JSON.stringify(each)),
        comesBack,
      ),
      { numRuns: 1000 },
    );
  });

  it('evaluates typed literals, and writes temporal values as strings', () => {
    const stored = accept('[{"$feel":"date(\\"2031-01-02\\")"},{"$feel":"@\\"PT90M\\""}]');
    expect(stored).toEqual([{ $date: '2031-01-02' }, { $duration: 'PT1H30M' }]);
    expect(stringifyJson({ at: new Date(0), gone: undefined, stored })).toBe(
      '{"at":"1970-01-01T00:00:00.000Z","stored":["2031-01-02","PT1H30M"]}',
    );
  });

  it.each([
    ['2031-07-01T12:00:00@Europe/Berlin', '2031-07-01T12:00:00+02:00'],
    ['2031-10-26T02:30:00@Europe/Berlin', '2031-10-26T02:30:00+02:00'],
    ['2031-10-26T02:30:00+01:00[Europe/Berlin]', '2031-10-26T02:30:00+01:00'],
    ['1880-01-01T12:00:00@Europe/Berlin', '1880-01-01T11:06:32Z'],
    ['2031-07-01T12:00:00', '2031-07-01T12:00:00'],
    ['12:00:00@Etc/UTC', '12:00:00Z'],
    ['12:00:00@Europe/Berlin', '12:00:00@Europe/Berlin'],
  ])('writes %s as %s', (literal, written) => {
    expect(stringifyJson(toJson(unwrap(evaluate(`@"${literal}"`))))).toBe(`"${written}"`);
  });

  it.each([
    ['{"a":[{"$feel":"1 +"}]}', 'The value at "a[0]" is not valid FEEL'],
    ['{"$feel":"date(\\"2031-02-30\\")"}', 'has no result'],
    ['{"$feel":"today()"}', 'has no clock'],
    ['{"$feel":"amount"}', 'has no variables'],
    ['{"$feel":"[1..2]"}', 'cannot be stored'],
    ['{"$feel":1}', 'not a string'],
    ['{"$feel":"for n in 1..1e12 return n"}', 'too costly'],
    ['1e99999', 'too long, large or small'],
    ['1e-99999', 'too long, large or small'],
  ])('refuses %s', (text, message) => {
    expect(importJson(parseJson(text)).problem.message).toContain(message);
  });

  it('ignores a byte-order mark', () => {
    expect(parseJson('\uFEFF[1]')).toEqual([1]);
  });

  it('accepts 100 levels and no more', () => {
    expect(importJson(parseJson(nested(100))).ok).toBe(true);
    expect(importJson(parseJson(nested(101))).ok).toBe(false);
    expect(importJson(parseJson(nested(100, '{"$feel":"[1]"}'))).ok).toBe(false);
    expect(importJson(parseJson(nested(50_000, '12345678901234567890'))).ok).toBe(false);
  });

  it.each(['', '{"a":12345678901234567890', '[01]'])('throws a SyntaxError for %j', (text) => {
    expect(() => parseJson(text)).toThrow(SyntaxError);
  });
});
