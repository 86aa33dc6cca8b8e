import fc from 'fast-check';
import { DateTime, IANAZone, Settings } from 'luxon';
import { describe, expect, it, onTestFinished } from 'vitest';
import { stringify } from 'yaml';
import { Calendar } from '../src/time/calendar';
import { WeeklyTimetable } from '../src/time/timetable';
import { boundary, content, definitions, model, process, run, subProcess, timer } from './support';

const one = model('start > work > end');
const fork = model(
  'start > fork > a > endA; fork > b > endB; fork > c > endC',
  '<parallelGateway id="fork"/>',
);

describe('resources', () => {
  it('serve in order of arrival, and the member who has been idle longest works', () => {
    const result = run(one, {
      resources: { Clerk: { quantity: 2, cost: '60/h', members: { Ada: { cost: '2/min' } } } },
      instances: 4,
      arrival: '1 min',
      elements: { work: { duration: '10 min', resources: 'Clerk' } },
    });
    expect(result.spans('work')).toEqual(['0-10', '1-11', '10-20', '11-21']);
    expect(result.traces().map((events) => events[2].resource)).toEqual([
      'Clerk_Ada',
      'Clerk_#0',
      'Clerk_Ada',
      'Clerk_#0',
    ]);
    expect(result).toMatchObject({
      waiting_mean_s: 240,
      work_cost_per_instance: 15,
      effective_mean_s: 600,
    });
    expect(result.resources[0]).toMatchObject({ in_use_s: 2400, available_s: 2520, duty_cost: 63 });
  });

  it.each([
    [1, '20-30', '10-20'],
    [0, '10-20', '20-30'],
    [-1, '10-20', '20-30'],
  ])('go by priority, here %d against none, and then by arrival', (priority, b, c) => {
    const task = (priority?) => ({ duration: '10 min', resources: 'Clerk', priority });
    const result = run(fork, {
      resources: { Clerk: 1 },
      elements: { a: task(), b: task(), c: task(priority) },
    });
    expect([result.spans('b'), result.spans('c')]).toEqual([[b], [c]]);
  });

  it('are not held, or blocked, by a task that cannot have all it needs', () => {
    const task = (resources) => ({ duration: '10 min', resources });
    const elements = { a: task('Press'), b: task(['Clerk', 'Press']), c: task('Clerk') };
    const result = run(fork, { resources: { Clerk: 1, Press: 1 }, elements });
    expect(['a', 'b', 'c'].flatMap(result.spans)).toEqual(['0-10', '10-20', '0-10']);
    expect(result.effective_mean_s).toBe(1200);
  });

  it('pause a task while any member is off duty', () => {
    const result = run(one, {
      timetables: { early: 'Mon-Fri 08:00-12:00', late: 'Mon-Fri 11:00-17:00' },
      resources: { A: { timetable: 'early', cost: '1/min' }, B: { timetable: 'late' } },
      elements: { work: { duration: '2 h', resources: ['A', 'B'] } },
    });
    expect(result.spans('work')).toEqual([`120-${24 * 60 + 180}`]);
    expect(result).toMatchObject({
      waiting_mean_s: 7200,
      off_timetable_mean_s: 23 * 3600,
      work_cost_per_instance: 120,
    });
  });

  it('that are never on duty together leave the instance stuck, and the run ends', () => {
    const result = run(one, {
      timetables: { early: 'Mon 08:00-12:00', late: 'Tue 08:00-12:00' },
      resources: { A: { timetable: 'early' }, B: { timetable: 'late' } },
      elements: { work: { duration: '1 h', resources: ['A', 'B'] } },
    });
    expect(result).toMatchObject({ instances: 0, stuck: 1, flow_time_mean_s: null });
    expect(result.warnings).toEqual([expect.stringContaining('(work): Instances got stuck here')]);
  });

  it('are known by the name of a lane, and a lane that names none needs nothing', () => {
    const lane = (name, id) => `<lane name="${name}"><flowNodeRef>${id}</flowNodeRef></lane>`;
    const lanes = model(
      'start > a > b > end',
      `<laneSet>${lane('Clerk', 'a')}${lane('Sales', 'b')}</laneSet>`,
    );
    const [events] = run(lanes, { resources: { Clerk: 1 } }).traces();
    expect([events[2].resource, events[4].resource]).toEqual(['Clerk_#0', undefined]);
  });

  it('are held throughout a sub-process, and freed when it is interrupted', () => {
    const nested = model(
      'start > room > end; late > endLate',
      subProcess('room', 'startIn > a > b > endIn'),
      boundary('late', 'room', true, timer('PT25M')),
    );
    const result = run(nested, {
      resources: { Room: { cost: '1/min' } },
      instances: 3,
      arrival: '6 min',
      elements: {
        room: { resources: 'Room' },
        a: { duration: '10 min' },
        b: { duration: '10 min' },
      },
    });
    expect(result.spans('room')).toEqual(['0-20', '20-31!', '31-37!']);
    expect(result.spans('startIn')).toEqual(['0-0', '20-20', '31-31']);
    expect(result.resources[0].in_use_s).toBe(37 * 60);
  });

  it('are shared by the processes of a run', () => {
    const both = definitions(
      process('p', content('start > work > end')),
      process('q', content('start2 > other > end2')),
      process('unused', '<exclusiveGateway/>'),
    );
    const own = (id, start) => ({
      instances: 1,
      start,
      arrival: '1 d',
      elements: { [id]: { duration: '10 min', resources: 'Clerk' } },
    });
    const processes = { p: own('work', '2030-01-07T09:04'), q: own('other', '2030-01-07T09:00') };
    const result = run(both, [stringify({ resources: { Clerk: 1 }, processes })]);
    expect(result.processes.map((each) => each.flow_time_mean_s)).toEqual([960, 600]);
    expect(Object.keys(result.files)).toEqual([
      'model_p.xes',
      'model_q.xes',
      'global_resourceutilization.xml',
    ]);
  });

  it('count the work of instances that the end of the period cuts off', () => {
    const elements = { work: { duration: '40 min', resources: 'Clerk' } };
    const result = run(one, {
      resources: { Clerk: 1 },
      instances: 9,
      arrival: '25 min',
      end: '2030-01-07T10:00',
      elements,
    });
    expect(result).toMatchObject({
      instances: 1,
      abandoned: 2,
      flow_time_mean_s: 2400,
      completed: { work: 1 },
    });
    expect(result.spans('work')).toEqual(['0-40', '40', '']);
    expect(result.resources[0].workload).toBe(1);
  });
});

describe('a timetable', () => {
  it.each([
    ['2030-03-30', 23],
    ['2030-10-26', 25],
  ])('is paid by the hours that pass, from noon on %s %d to the next', (day, hours) => {
    const result = run(one, {
      timeZone: 'Europe/Berlin',
      timetables: { weekend: 'Sat 12:00 - Sun 12:00' },
      resources: { Guard: { timetable: 'weekend', cost: '1/h' } },
      start: day,
      elements: { work: { duration: '3 d' } },
    });
    expect(result.duty_cost).toBeCloseTo(hours);
  });

  it('too short for its work ends the run with a remedy', () => {
    const settings = {
      timetables: { blink: 'Mon 09:00:00-09:00:01' },
      resources: { Clerk: { timetable: 'blink' } },
      start: '9900-01-01',
      elements: { work: { duration: '9000 d', resources: 'Clerk' } },
    };
    expect(() => run(one, settings)).toThrow(/has reached the year 9999/);
  });

  it.each(['Europe/Berlin', 'America/Sao_Paulo', 'Australia/Lord_Howe'])(
    'follows the clocks of %s',
    (zone) => {
      const hour = fc
        .integer({ min: 0, max: 167 })
        .filter((each) => each % 24 > 3 && each % 24 < 22);
      const time = fc.integer({ min: Date.UTC(2017, 0), max: Date.UTC(2019, 0) });
      const calendar = new Calendar(IANAZone.create(zone));
      fc.assert(
        fc.property(
          fc.array(fc.tuple(hour, hour), { maxLength: 4 }),
          fc.array(time, { size: 'medium' }),
          (spans, times) => {
            const timetable = new WeeklyTimetable(
              spans.map(([begin, end]) => [begin * 3600, end * 3600]),
              calendar,
            );
            for (const at of times) {
              const local = DateTime.fromMillis(at, { zone });
              const now = (local.weekday - 1) * 24 + local.hour;
              const isOn = spans.some(([begin, end]) =>
                begin <= end ? now >= begin && now < end : now >= begin || now < end,
              );
              expect(timetable.at(at).isOn).toBe(isOn);
            }
          },
        ),
        { seed: 1, numRuns: 40 },
      );
    },
  );
});

describe('a start in the hour that is repeated', () => {
  it.each(['2026-01-01', '2026-07-01'])('is the first of the two, also when run on %s', (today) => {
    const { now } = Settings;
    onTestFinished(() => void (Settings.now = now));
    Settings.now = () => Date.parse(today);
    Settings.resetCaches();
    const [events] = run(one, { timeZone: 'Europe/Berlin', start: '2030-10-27T02:30' }).traces();
    expect(events[0].values['time:timestamp']).toBe('2030-10-27T02:30:00.000+02:00');
  });
});
