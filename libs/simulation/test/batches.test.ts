import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { boundary, catching, model, run, subProcess, timer } from './support';

const TYPES = ['parallel', 'sequential-taskbased', 'sequential-casebased'];
const twoTasks = model('start > batch > end', subProcess('batch', 'startIn > a > b > endIn'));
const single = model('start > batch > end');
const rule = (executionType, more?) => ({
  maxBatchSize: 2,
  threshold: 2,
  timeout: '1 d',
  executionType,
  ...more,
});
const clerk = { Clerk: { cost: '1/min' } };
const task = (duration, more?) => ({ duration, resources: 'Clerk', ...more });

describe('a batch sub-process', () => {
  it.each([
    ['parallel', ['1-16', '1-16'], ['16-19', '16-19'], 19, 9],
    ['sequential-taskbased', ['1-16', '16-26'], ['26-29', '29-32'], 32, 15.5],
    ['sequential-casebased', ['1-16', '19-29'], ['16-19', '29-32'], 32, 15.5],
  ])(
    'of the type %s orders its work, sets up once, and lets all leave together',
    (type, a, b, end, cost) => {
      const elements = {
        batch: { batch: rule(type) },
        a: task('10 min', { setUp: '5 min' }),
        b: task('3 min'),
      };
      const result = run(twoTasks, { resources: clerk, instances: 2, arrival: '1 min', elements });
      expect([result.spans('a'), result.spans('b')]).toEqual([a, b]);
      expect(result.spans('batch')).toEqual([`1-${end}`, `1-${end}`]);
      expect(result.work_cost_per_instance).toBeCloseTo(cost);
      expect(result.processes[0].batches[0]).toMatchObject({
        clusters: 1,
        sizes: { 2: 1 },
        waiting_mean_s: 30,
      });
    },
  );

  it.each([
    ['sequential-taskbased', ['0-10', '10-20', '20-30', '30-40']],
    ['sequential-casebased', ['0-10', '13-23', '26-36', '39-49']],
  ])('of the type %s keeps its resources from a cluster that waits', (type, spans) => {
    const elements = { batch: { batch: rule(type) }, a: task('10 min'), b: task('3 min') };
    expect(
      run(twoTasks, { resources: clerk, instances: 4, arrival: '0 s', elements }).spans('a'),
    ).toEqual(spans);
  });

  it('that is case-based borrows what a later task needs of another resource', () => {
    const elements = {
      batch: { batch: rule('sequential-casebased') },
      a: task('10 min'),
      b: { resources: 'Press' },
    };
    const [events] = run(twoTasks, {
      resources: { Clerk: 1, Press: 1 },
      instances: 2,
      arrival: '0 s',
      elements,
    }).traces();
    expect(events.find(({ name }) => name === 'b').resource).toBe('Press_#0');
  });

  it.each(TYPES)('of the type %s holds one set of its own resources', (type) => {
    const elements = {
      batch: { batch: rule(type), resources: 'Clerk' },
      a: { duration: '10 min' },
    };
    const result = run(twoTasks, { resources: clerk, instances: 4, arrival: '0 s', elements });
    const length = type === 'parallel' ? 10 : 20;
    expect(result.spans('end').map((span) => parseInt(span) / length)).toEqual([1, 1, 2, 2]);
    expect(result.work_cost_per_instance).toBeCloseTo(length / 2);
  });

  it.each(TYPES)('of the type %s takes one way at each visit to a split', (type) => {
    const inside = subProcess(
      'batch',
      'startIn > a > again > a; again > endIn',
      '<exclusiveGateway id="again"/>',
    );
    const elements = {
      batch: { batch: rule(type) },
      again: { flows: { 'again-a': 0.5, 'again-endIn': 0.5 } },
    };
    const rounds = run(model('start > batch > end', inside), {
      instances: 40,
      arrival: '1 min',
      elements,
    })
      .traces()
      .map((events) => events.length);
    expect(rounds.filter((_, index) => index % 2 === 0)).toEqual(
      rounds.filter((_, index) => index % 2 === 1),
    );
    expect(new Set(rounds).size).toBeGreaterThan(2);
  });

  it('loses only the member whose timer fires while it waits', () => {
    const bpmn = model(
      'start > batch > end; late > endLate',
      subProcess('batch', 'startIn > a > endIn'),
      boundary('late', 'batch', true, timer('PT15M')),
    );
    const elements = {
      batch: { batch: rule('parallel', { maxBatchSize: 5, threshold: 5, timeout: '20 min' }) },
      a: { duration: '1 min' },
    };
    expect(run(bpmn, { instances: 2, arrival: '10 min', elements }).spans('a')).toEqual([
      '',
      '20-21',
    ]);
  });

  it('always lets its instances through, and charges them exactly the work that was done', () => {
    const inside = subProcess(
      'batch',
      'startIn > a > pause > room > endIn; hit > c > endHit',
      catching('pause'),
      boundary('hit', 'a', true),
      subProcess('room', 'startRoom > b > endRoom'),
    );
    const bpmn = model(
      'start > before > batch > end; late > endLate; call > endCall',
      inside,
      boundary('late', 'batch', true, timer('PT3H')),
      boundary('call', 'batch', true),
    );
    const small = fc.integer({ min: 1, max: 4 });
    fc.assert(
      fc.property(
        fc.constantFrom(...TYPES),
        small,
        small,
        small,
        fc.nat(),
        (type, maxBatchSize, threshold, quantity, seed) => {
          const work = (more?) => task('exponential(6) min', more);
          const event = (id) => ({
            events: { [id]: { probability: 0.3, after: 'exponential(8) min' } },
          });
          const batch = {
            batch: rule(type, { maxBatchSize, threshold, timeout: '30 min' }),
            ...event('call'),
          };
          const elements = {
            batch,
            before: work(),
            a: work(event('hit')),
            b: work(),
            c: work(),
            pause: { wait: '2 min' },
            room: { resources: 'Room' },
          };
          const resources = { Clerk: { quantity, cost: '1/s' }, Room: 4 };
          const result = run(bpmn, {
            seed,
            resources,
            instances: 25,
            arrival: 'exponential(15) min',
            elements,
          });
          expect(result.instances).toBe(25);
          expect(result.resources[0].workload).toBeLessThanOrEqual(1);
          expect(result.work_cost_per_instance * 25).toBeCloseTo(result.resources[0].in_use_s, 3);
        },
      ),
      { seed: 1, numRuns: 60 },
    );
  });
});

describe('a batch task', () => {
  it('accepts more members until a performer starts', () => {
    const elements = { batch: task('10 min', { batch: { maxBatchSize: 3 } }) };
    expect(
      run(single, { resources: clerk, instances: 5, arrival: '2 min', elements }).spans('batch'),
    ).toEqual(['0-10', '10-20', '10-20', '10-20', '20-30']);
  });

  it.each([
    ['sequential-taskbased', ['25-25', '25-25']],
    ['sequential-casebased', ['15-15', '25-25']],
  ])('of the type %s is set up once, and left as the type says', (type, ends) => {
    const elements = { batch: { duration: '10 min', setUp: '5 min', batch: rule(type) } };
    const result = run(single, { instances: 2, arrival: '0 s', elements });
    expect([result.spans('batch'), result.spans('end')]).toEqual([['0-15', '15-25'], ends]);
  });

  it('groups by drawn data', () => {
    const batch = rule('parallel', {
      groupingCharacteristic: 'zone',
      maxBatchSize: 99,
      threshold: 99,
    });
    const result = run(single, {
      instances: 30,
      arrival: '1 min',
      data: { zone: 'choice(a, b, c)' },
      elements: { batch: { batch } },
    });
    expect(result.processes[0].batches[0].clusters).toBe(3);
  });
});
