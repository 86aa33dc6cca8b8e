import { Settings } from 'luxon';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { addDuration, nextOccurrence, parseDuration, parseInstant, parseSchedule } from '../src';

const at = (text) => Date.parse(`${text}Z`);
const show = (time) => new Date(time).toISOString().slice(0, 16);

function firings(kind, text, setAt, most = 3) {
  const schedule = JSON.parse(JSON.stringify(parseSchedule(kind, text).value));
  const times = [];
  let next = nextOccurrence(schedule, at(setAt));
  while (next !== null && times.length < most) {
    times.push(show(next));
    next = nextOccurrence(schedule, at(setAt), next);
  }
  return times.join(' ');
}

describe('one-off timers', () => {
  it.each([
    '2030-06-01T07:00:00Z',
    ' 2030-06-01T12:30+05:30\n',
    '2030-06-01T09:00:00.000+0200',
    '2030-06-01 09:00:00+02',
    '2030-06-01T09:00:00+02:00[Europe/Berlin]',
    '2030-06-01T07:00:00Z[Europe/Berlin]',
    '2030-06-01T09:00:00[Europe/Berlin]',
    '2030-06-01T09:00:00@Europe/Berlin',
    '2030-06-01T09:00+02:00[GMT+02:00]',
    '2030-06-01T09:00:00+02:00[Europe/Berlin][u-ca=iso8601]',
    '2030-06-01T09:00:00+02:00[u-ca=iso8601]',
    '2030-06-01 09:00:00 +0200 CEST',
    '2030-06-01 07:00:00 +0000 UTC',
  ])('reads %s', (text) => {
    expect(parseInstant(text).value).toBe(at('2030-06-01T07:00'));
    expect(firings('date', text, '2030-01-01T00:00')).toBe('2030-06-01T07:00');
  });

  it.each(['2030-01-01', '2030-07-01'])(
    'takes the first of a repeated time, also on %s',
    (today) => {
      vi.setSystemTime(today);
      onTestFinished(() => void vi.useRealTimers());
      Settings.resetCaches();
      expect(show(parseInstant('2030-10-27T02:30[Europe/Berlin]').value)).toBe('2030-10-27T00:30');
    },
  );

  it('is due at once when the moment has passed', () => {
    expect(firings('date', '2020-01-01T00:00:00Z', '2030-01-01T00:00')).toBe('2030-01-01T00:00');
    expect(firings('duration', '-PT1H', '2030-01-01T00:00')).toBe('2030-01-01T00:00');
  });

  it.each([
    ['P1M', '2030-02-28T09:00'],
    ['P1Y1M1D', '2031-03-01T09:00'],
    ['P1W', '2030-02-07T09:00'],
    ['P1.5D', '2030-02-01T21:00'],
    ['PT0,5H', '2030-01-31T09:30'],
    ['PT0S', '2030-01-31T09:00'],
  ])('adds %s by the calendar', (text, expected) => {
    expect(show(addDuration(at('2030-01-31T09:00'), parseDuration(text).value))).toBe(expected);
    expect(firings('duration', text, '2030-01-31T09:00')).toBe(expected);
  });
});

describe('cycles', () => {
  it.each([
    ['R2/PT30M', '2030-01-31T09:30 2030-01-31T10:00'],
    ['R/P1M', '2030-02-28T09:00 2030-03-31T09:00 2030-04-30T09:00'],
    ['R2/2030-01-31T09:00:00Z/P1D', '2030-01-31T09:00 2030-02-01T09:00'],
    ['R3/2030-01-30T08:00:00Z/P1D', '2030-02-01T08:00'],
    ['R3/2020-01-01T00:00:00Z/P1D', ''],
    ['R2/2030-03-30T09:00:00@Europe/Berlin/P1D', '2030-03-30T08:00 2030-03-31T07:00'],
    ['R2/2030-03-01T00:30:00+02:00/P1M', '2030-02-28T22:30 2030-03-31T22:30'],
    ['R2/2030-01-27T02:30[Europe/Berlin]/P9M', '2030-10-27T00:30'],
    ['0 9 * * SAT-SUN', '2030-02-02T09:00 2030-02-03T09:00 2030-02-09T09:00'],
    ['0 9 * * mon-sun', '2030-02-01T09:00 2030-02-02T09:00 2030-02-03T09:00'],
    ['0 9 L * *', '2030-02-28T09:00 2030-03-31T09:00 2030-04-30T09:00'],
    ['30 8 * * 1-5', '2030-02-01T08:30 2030-02-04T08:30 2030-02-05T08:30'],
    ['0 30 8 ? * MON,THU', '2030-02-04T08:30 2030-02-07T08:30 2030-02-11T08:30'],
    ['0 0/5 * * * ?', '2030-01-31T09:05 2030-01-31T09:10 2030-01-31T09:15'],
    ['0 0 29 2 *', '2032-02-29T00:00 2036-02-29T00:00 2040-02-29T00:00'],
    ['@monthly', '2030-02-01T00:00 2030-03-01T00:00 2030-04-01T00:00'],
  ])('fires %s', (text, expected) => {
    expect(firings('cycle', text, '2030-01-31T09:00')).toBe(expected);
  });

  it('fires once a day where summer time skips or repeats the hour', () => {
    const crontab = 'CRON_TZ=Europe/Berlin 30 2 * * *';
    expect(firings('cycle', crontab, '2030-03-30T00:00')).toBe(
      '2030-03-30T01:30 2030-03-31T01:30 2030-04-01T00:30',
    );
    expect(firings('cycle', crontab, '2030-10-26T00:00')).toBe(
      '2030-10-26T00:30 2030-10-27T00:30 2030-10-28T01:30',
    );
  });

  it.each([
    ['2030-03-31T02:30[Europe/Berlin]/P1D', '2030-03-31T01:30 2030-04-01T00:30 2030-04-02T00:30'],
    ['2030-03-31T02:30[Europe/Berlin]/P1M', '2030-03-31T01:30 2030-04-30T00:30 2030-05-31T00:30'],
    ['2030-03-31T02:30[Europe/Berlin]/PT1H', '2030-03-31T01:30 2030-03-31T02:30 2030-03-31T03:30'],
    ['2030-03-30T23:30[America/Nuuk]/P1W', '2030-03-31T01:30 2030-04-07T00:30 2030-04-14T00:30'],
    ['2030-03-31T01:30Z[Europe/Berlin]/P1D', '2030-03-31T01:30 2030-04-01T01:30 2030-04-02T01:30'],
  ])('is late only once if summer time skips its start: %s', (cycle, expected) => {
    expect(firings('cycle', `R3/${cycle}`, '2030-03-01T00:00')).toBe(expected);
  });

  it.each([
    ['Europe/Berlin 30 2 * * *', '2030-03-31T01:10', '2030-03-31T01:30 2030-04-01T00:30'],
    ['Europe/Berlin 0,30 2,3 * * *', '2030-10-27T01:10', '2030-10-27T02:00 2030-10-27T02:30'],
    ['Europe/Berlin 0 * * * *', '2030-10-27T00:10', '2030-10-27T01:00 2030-10-27T02:00'],
    ['America/Havana 0 0 * * *', '2030-11-02T09:00', '2030-11-03T04:00 2030-11-04T05:00'],
    ['America/Nuuk 30 23 * * *', '2030-03-30T05:00', '2030-03-31T01:30 2030-04-01T00:30'],
    ['Australia/Lord_Howe 0 9 * * *', '2030-04-06T12:00', '2030-04-06T22:30 2030-04-07T22:30'],
    ['Pacific/Chatham 0 * * * *', '2030-04-06T13:00', '2030-04-06T13:15 2030-04-06T14:15'],
  ])('loses nothing where clocks change: %s after %s', (crontab, setAt, expected) => {
    expect(firings('cycle', `CRON_TZ=${crontab}`, setAt, 2)).toBe(expected);
  });

  it('does not fire again in the repeated hour after a late firing', () => {
    const schedule = parseSchedule('cycle', 'CRON_TZ=Europe/Berlin 30 2 * * *').value;
    expect(show(nextOccurrence(schedule, 0, at('2030-10-27T01:10')))).toBe('2030-10-28T01:30');
  });

  it('goes on from the present after downtime', () => {
    const next = (text) =>
      nextOccurrence(parseSchedule('cycle', text).value, 0, at('2030-01-01T00:00'));
    expect(next('R/PT0.001S')).toBe(at('2030-01-01T00:00') + 1);
    expect(next('R5/P1D')).toBeNull();
  });
});

it.each([
  ['date', '2030-06-01T09:00:00', /has no offset/],
  ['date', '2030-02-30T09:00:00Z', /not on the calendar/],
  ['date', '2030-06-01T09:00:00@Mars/Olympus', /unknown time zone/],
  ['duration', 'P2H', /follow a T/],
  ['duration', 'P1.5M', /fraction of a year or a month/],
  ['duration', 'PT', /not an ISO 8601 duration/],
  ['duration', 'P99999999999D', /over 1000 years/],
  ['cycle', 'R/PT0S', /period of zero/],
  ['cycle', 'R0/PT1S', /count/],
  ['cycle', 'R/2030-06-01T09:00:00/P1D', /has no offset/],
  ['cycle', 'PT1H', /not a cycle/],
  ['cycle', '61 * * * *', /not a valid crontab/],
  ['cycle', '0 0 30 2 *', /not a valid crontab/],
  ['cycle', '0 0 31 2,4 *', /not a valid crontab/],
  ['cycle', 'H * * * *', /at random/],
  ['cycle', '0 9 * March *', /not a valid crontab .*March/],
  ['cycle', '*/90 * * * *', /longer than its field/],
  ['cycle', '0 0 12 * * ? 31', /not a year/],
  ['cycle', '0 0 12 ? * 0 2031', /not a valid crontab/],
  ['cycle', '0 0 12 L-31 * *', /not a day of the month/],
  ['cycle', '0 0 12 L-30 FEB *', /never comes due/],
  ['cycle', '0 12 L-3 * MON', /ambiguous/],
  ['cycle', '0 0 9 ? * 2', /ambiguous/],
  ['cycle', '0 0 9 ? * */2', /ambiguous/],
  ['cycle', 'CRON_TZ=Nowhere 0 9 * * *', /unknown time zone/],
])('refuses the %s %s', (kind, text, message) => {
  expect(parseSchedule(kind, text).problem.message).toMatch(message);
});
