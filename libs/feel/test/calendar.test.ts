import { expect, it } from 'vitest';
import { compileExpression, formatValue } from '../src';

// A Monday.
const now = Date.parse('2030-01-07T07:30:00Z');

function evaluate(source, variables = {}) {
  const result = compileExpression(source).value.evaluate(new Map(Object.entries(variables)), {
    now,
  });
  return result.ok ? formatValue(result.value) : 'an error';
}

it.each([
  ['now(), "Monday", "09:00", "Europe/Berlin"', '2030-01-07T09:00:00@Europe/Berlin'],
  ['now(), "Monday", "08:30", "Europe/Berlin"', '2030-01-14T08:30:00@Europe/Berlin'],
  ['now(), "sun", "23:45", "America/Los_Angeles"', '2030-01-06T23:45:00@America/Los_Angeles'],
  ['now(), ["Friday", "Wednesday"], @"09:00:00"', '2030-01-09T09:00:00Z'],
  ['now(), "Monday", @"09:00:00@Asia/Tokyo"', '2030-01-14T09:00:00@Asia/Tokyo'],
  ['@"2030-01-07T08:59:00", "Monday", "09:00", "Asia/Tokyo"', '2030-01-07T09:00:00@Asia/Tokyo'],
  [
    '@"2030-03-29T12:00:00Z", "Sunday", "02:30", "Europe/Berlin"',
    '2030-03-31T03:30:00@Europe/Berlin',
  ],
])('next weekday(%s) is %s', (args, expected) => {
  expect(evaluate(`next weekday(${args})`)).toBe(`@"${expected}"`);
});

it.each([
  ['now(), "09:00", "Europe/Berlin"', '2030-01-08T09:00:00@Europe/Berlin'],
  ['now(), "00:00", "America/Los_Angeles"', '2030-01-07T00:00:00@America/Los_Angeles'],
  ['@"2030-03-29T12:00:00Z", "09:00", "Europe/Berlin"', '2030-04-01T09:00:00@Europe/Berlin'],
  ['now(), "09:00", "UTC", ["2030-01-08", @"2030-01-09"]', '2030-01-10T09:00:00@UTC'],
])('next working day(%s) is %s', (args, expected) => {
  expect(evaluate(`next working day(${args})`)).toBe(`@"${expected}"`);
});

it.each([
  'next weekday(now(), "Montag", "09:00")',
  'next weekday(now(), [], "09:00")',
  'next weekday(now(), "Monday", "nine")',
  'next weekday(now(), "Monday", "09:00", "Nowhere")',
  'next working day(now(), "09:00", "UTC", ["Christmas"])',
])('%s is an error', (source) => {
  expect(evaluate(source)).toBe('an error');
});

it('still reads a variable with the name of a function', () => {
  expect(evaluate('next working day + 1', { 'next working day': 1 })).toBe('2');
});
