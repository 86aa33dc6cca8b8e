import fc from 'fast-check';
import { DateTime } from 'luxon';
import { expect, it } from 'vitest';
import { nextOccurrence, parseSchedule } from '../src';

const time = fc.integer({ min: 0, max: Date.parse('2100-01-01') });
const SAMPLES = [
  ['date', '2030-06-01T09:00:00+02:00[Europe/Berlin]'],
  ['duration', 'P1Y2M3DT4H5M6.7S'],
  ['cycle', 'R12/P1MT30M'],
  ['cycle', 'R/2030-06-01T09:00:00@Asia/Tokyo/P1D'],
  ['cycle', '*/15 9-17 1,L * *'],
  ['cycle', '0 30 8 ? * MON-FRI'],
];
const noise = fc.oneof(
  fc.string({ unit: 'binary', maxLength: 3 }),
  fc.string({ unit: fc.constantFrom(...'0123456789/*-,.#LPTR '), maxLength: 2 }),
  fc.constant('9'.repeat(400)),
);

it('answers any text with a schedule that moves forward, or with a clear error', () => {
  const edits = [fc.constantFrom(...SAMPLES), fc.nat(40), fc.nat(3), noise, time];
  const property = fc.property(...edits, ([kind, sample], place, cut, insert, setAt) => {
    const result = parseSchedule(kind, sample.slice(0, place) + insert + sample.slice(place + cut));
    if (!result.ok) {
      expect(result.problem.message).toMatch(/^".*" .{20,300}\.$/s);
      return;
    }
    expect(JSON.parse(JSON.stringify(result.value))).toEqual(result.value);
    const first = nextOccurrence(result.value, setAt);
    if (first === null) return;
    expect(Number.isSafeInteger(first) && first >= setAt).toBe(true);
    expect(nextOccurrence(result.value, setAt, first) ?? Infinity).toBeGreaterThan(first);
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
});

it('finds the occurrence that counting periods one by one finds', () => {
  const parts = [fc.nat(13), fc.nat(40), fc.integer({ min: 1, max: 50 }), time, fc.nat(1e10)];
  const property = fc.property(...parts, (months, days, hours, setAt, elapsed) => {
    const schedule = parseSchedule('cycle', `R20/P${months}M${days}DT${hours}H`).value;
    const all = Array.from({ length: 20 }, (_, index) => index + 1).map((n) =>
      DateTime.fromMillis(setAt, { zone: 'utc' })
        .plus({ months: months * n, days: days * n, hours: hours * n })
        .toMillis(),
    );
    const after = setAt + elapsed;
    expect(nextOccurrence(schedule, setAt, after)).toBe(all.find((due) => due > after) ?? null);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
