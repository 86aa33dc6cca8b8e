import { Decimal } from 'decimal.js';
import fc from 'fast-check';
import { DateTime } from 'luxon';
import { describe, expect, it } from 'vitest';
import {
  addNumbers,
  compileExpression,
  compileUnaryTests,
  divideNumbers,
  FeelDateTime,
  multiplyNumbers,
  stringifyJson,
  subtractNumbers,
} from '../src';
import { findAll } from '../src/regex/search';
import { compilePattern } from '../src/regex/program';
import { newEvaluation, NOW } from './support';

const Reference = Decimal.clone({ precision: 34, rounding: Decimal.ROUND_HALF_EVEN });

describe('against a reference', () => {
  // The fast path ends at 10^15, and products reach that from near its root.
  const nearEdge = fc
    .tuple(
      fc.constantFrom(1e15, -1e15, 5e14, 1e11, 1e9, 31_622_776),
      fc.integer({ min: -9, max: 9 }),
    )
    .map(([edge, distance]) => edge + distance);
  const digits = fc.oneof(
    fc.integer({ min: -999, max: 999 }),
    fc.integer(),
    fc.maxSafeInteger(),
    nearEdge,
  );
  const decimal = fc
    .tuple(digits, fc.nat(8))
    .map(([whole, places]) => Number(`${whole}e-${places}`));
  const anyDouble = fc.double({ noNaN: true, noDefaultInfinity: true }).map((each) => each + 0);
  const number = fc.oneof({ weight: 9, arbitrary: decimal }, anyDouble);

  it.each([
    ['plus', addNumbers],
    ['minus', subtractNumbers],
    ['times', multiplyNumbers],
    ['dividedBy', divideNumbers],
  ])('the fast path of %s is exact', (method, operation) => {
    const agrees = (a, b) => {
      if (method === 'dividedBy' && b === 0) return operation(a, b) === null;
      const expected = new Reference(a)[method](b);
      const found = operation(a, b);
      // Each number has one form: a double wherever one prints as it, and never -0.
      const double = expected.toNumber() + 0;
      return expected.equals(double) ? Object.is(found, double) : expected.equals(found);
    };
    fc.assert(fc.property(number, number, agrees), { numRuns: 5000, seed: 1 });
  });

  it('reads instants in zones as luxon does, and back again', () => {
    const zones = fc.constantFrom('Europe/Berlin', 'America/St_Johns', 'Australia/Lord_Howe');
    const hours = fc.integer({ min: 0, max: 700_000 });
    const check = (zone, hour) => {
      const millis = hour * 3_600_000;
      const text = String(FeelDateTime.fromEpochMillis(millis, zone));
      expect(text.slice(0, 19)).toBe(DateTime.fromMillis(millis, { zone }).toISO().slice(0, 19));
      expect(FeelDateTime.parse(text).epochMillis).toBe(millis);
      expect(Date.parse(JSON.parse(stringifyJson({ $dateTime: text })))).toBe(millis);
    };
    fc.assert(fc.property(zones, hours, check), { numRuns: 300 });
  });

  it("finds the same matches as JavaScript's patterns", () => {
    const quantifier = fc.constantFrom('', '', '*', '+', '?', '*?', '+?', '{2}', '{1,2}');
    const atom = fc.constantFrom('a', 'b', '.', '[^a]', '(a|ab)', '(?:b+a)', '(ba?|c)');
    const piece = fc.oneof(
      { weight: 5, arbitrary: fc.tuple(atom, quantifier).map((parts) => parts.join('')) },
      fc.constantFrom('|', '^', '$', '(?=a)', '(?!b)'),
    );
    const patterns = fc.array(piece, { maxLength: 5 }).map((pieces) => pieces.join(''));
    const texts = fc.string({ unit: fc.constantFrom('a', 'b', 'c'), maxLength: 10 });
    const check = (pattern, text) => {
      const found = findAll(compilePattern(pattern, ''), text, newEvaluation());
      const expected = text.matchAll(new RegExp(pattern, 'g'));
      expect(Array.from(found, (match) => [match.start, match.group(0), match.group(1)])).toEqual(
        Array.from(expected, (match) => [match.index, match[0], match[1] ?? '']),
      );
    };
    fc.assert(fc.property(patterns, texts, check), { numRuns: 3000 });
  });
});

it('answers any text with a result or a refusal, never an exception', () => {
  const tokens =
    'a b 1 "s" @"P1D" ( ) [ ] { } , : . .. - * < = ? `q` null if then else for in return some ' +
    'satisfies and not function instance of list range between sum date';
  const texts = fc.array(fc.constantFrom(...tokens.split(' ')), { maxLength: 8 });
  const check = (parts) => {
    const expression = compileExpression(parts.join(' '));
    const tests = compileUnaryTests(parts.join(' '));
    const outcomes = [
      expression.ok ? expression.value.evaluate(new Map(), { now: NOW }) : expression,
      tests.ok ? tests.value.evaluate(1, new Map(), { now: NOW }) : tests,
    ];
    return outcomes.every((each) => (each.ok ? each.value !== undefined : each.problem.message));
  };
  fc.assert(fc.property(texts, check), { numRuns: 3000 });
});
