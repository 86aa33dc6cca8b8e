import { expect, it } from 'vitest';
import { nextOccurrence, parseSchedule } from '../src';

// 7 January 2030 is a Monday.
const SET_AT = Date.parse('2030-01-07T00:00:00Z');

function firings(text: string, count: number, localZone?: string) {
  const schedule = parseSchedule('cycle', text, localZone).value;
  const times = [];
  for (let at = nextOccurrence(schedule, SET_AT); at !== null && times.length < count;) {
    times.push(new Date(at).toISOString().slice(0, 13));
    at = nextOccurrence(schedule, SET_AT, at);
  }
  return times;
}

it.each([
  ['0 0 9 * * */2', '01-07 01-09 01-11 01-13 01-14'],
  ['0 0 9 * * */3,TUE', '01-07 01-08 01-10 01-13 01-14'],
  ['0 9 * * */2', '01-08 01-10 01-12 01-13 01-15'],
  ['0 0 9 * * 7-2', '01-07 01-08 01-13 01-14'],
  ['0 0 9 * * MON-WED,TUE-THU,0,7', '01-07 01-08 01-09 01-10 01-13 01-14'],
  ['0 0 9 L-3 * *', '01-28 02-25 03-28 04-27'],
  ['0 9 L-3 * *', '01-28 02-25'],
  ['0 0 9 10-11,L-1,L * ?', '01-10 01-11 01-30 01-31 02-10'],
  ['0 0 9 L-30 * *', '03-01 05-01'],
  ['0 0 9 LW 3,6,8 *', '03-29 06-28 08-30'],
  ['0 0 9 1W 6,9 *', '06-03 09-02'],
  ['0 0 9 16W,31W 2,3 *', '02-15 03-15 03-29'],
  ['0 0 9 ? * 2,7 *', '01-07 01-12 01-14'],
  ['0 0 9 ? * 2/3 *', '01-07 01-10 01-14'],
  ['0 0 9 ? * 6#3 2030', '01-18 02-15'],
  ['0 0 9 ? * 6L 2030', '01-25 02-22'],
])('%s fires on %s', (text, days) => {
  const expected = days.split(' ').map((day) => `2030-${day}T09`);
  expect(firings(text, expected.length)).toEqual(expected);
});

it('fires once at a value that a list has twice', () => {
  const hours = firings('0 0 8-12,12-14 * * *', 8).map((time) => time.slice(11));
  expect(hours.join(' ')).toBe('08 09 10 11 12 13 14 08');
});

it.each([
  ['0 15 4 2 3 ? 2090', ['2090-03-02T04']],
  [
    '0 0 0 1 1 ? 2029-2032,2040/100',
    ['2031-01-01T00', '2032-01-01T00', '2040-01-01T00', '2140-01-01T00'],
  ],
  ['CRON_TZ=Asia/Tokyo 0 0 0 1 1 ? 2035', ['2034-12-31T15']],
  ['0 0 0 29 2 ? 2031', []],
  ['* * * * * ? 2020', []],
])('%s fires only in its years', (text, expected) => {
  expect(firings(text, 10)).toEqual(expected);
});

it('reads times without a zone in the local zone, if one is given', () => {
  const at = (text) => parseSchedule('date', text, 'Asia/Tokyo').value.at;
  expect(at('2030-06-01T09:00:00')).toBe(Date.parse('2030-06-01T00:00Z'));
  expect(at('2030-06-01')).toBe(Date.parse('2030-05-31T15:00Z'));
  expect(at('2030-06-01T09:00Z')).toBe(Date.parse('2030-06-01T09:00Z'));
  expect(firings('0 0 12 * * ?', 1, 'Asia/Tokyo')).toEqual(['2030-01-07T03']);
  expect(firings('R/2030-02-01T12:00/P1D', 1, 'Asia/Tokyo')).toEqual(['2030-02-01T03']);
});
