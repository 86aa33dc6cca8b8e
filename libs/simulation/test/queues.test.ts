import { describe, expect, it } from 'vitest';
import { prepare, simulate } from '../src';
import { RandomStreams } from '../src/random/random-streams';
import { confidenceInterval, mean } from '../src/results/statistics';
import { meanOf } from '../src/settings/distribution';
import { inputs, model, unwrap, yaml } from './support';

/** Erlang's formula for the mean wait, in units of the mean service time. */
function meanWait(servers, load) {
  let blocking = 1;
  for (let count = 1; count <= servers; count++) {
    blocking = (load * blocking) / (count + load * blocking);
  }
  const queuing = blocking / (1 - (load / servers) * (1 - blocking));
  return queuing / (servers - load);
}

describe('a queue', () => {
  it.each([
    ['M/M/1', 1, 0.6],
    ['M/M/3', 3, 2],
  ])('of the kind %s agrees with the formulas', (_, servers, load) => {
    const RUNS = 12;
    const settings = yaml({
      resources: { Server: servers },
      instances: 8000,
      arrival: `exponential(${1 / load}) h`,
      elements: { serve: { duration: 'exponential(1) h', resources: 'Server' } },
    });
    const plan = unwrap(prepare(inputs(model('start > serve > end'), settings)));
    const { summary } = unwrap(simulate(plan, { runs: RUNS }));

    const wait = meanWait(servers, load) * 3600;
    for (const [figure, expected] of [
      ['waiting_mean_s', wait],
      ['flow_time_mean_s', wait + 3600],
    ]) {
      const error = summary.confidence[figure].sd / Math.sqrt(RUNS);
      expect(error).toBeLessThan(0.06 * expected);
      expect(Math.abs(summary[figure] - expected)).toBeLessThan(3 * error);
    }
    expect(summary.resources[0].workload).toBeCloseTo(load / servers, 1);
  });
});

describe('a batch that waits until it is full', () => {
  it('makes a member wait for (size - 1) / 2 arrivals', () => {
    const batch = { maxBatchSize: 5, threshold: 5, timeout: '9 d' };
    const settings = yaml({
      instances: 500,
      arrival: 'exponential(1) h',
      elements: { work: { batch } },
    });
    const plan = unwrap(prepare(inputs(model('start > work > end'), settings)));
    const { summary } = unwrap(simulate(plan, { runs: 10 }));
    const error = summary.confidence.waiting_mean_s.sd / Math.sqrt(10);
    expect(error).toBeLessThan(200);
    expect(Math.abs(summary.waiting_mean_s - 2 * 3600)).toBeLessThan(3 * error);
  });
});

describe('draws', () => {
  const COUNT = 20_000;
  const field = (type, parameters, stream = 'a') => ({
    type: 'double',
    stream,
    distribution: { type, parameters },
  });
  const many = (draw) => Array.from({ length: COUNT }, draw);

  it.each([
    ['uniform', [2, 8], 5, 3],
    ['triangular', [1, 2, 6], 3, 21 / 18],
    ['normal', [10, 2], 10, 4],
    ['exponential', [4], 4, 16],
    ['erlang', [5, 10], 10, 20],
    ['poisson', [3], 3, 3],
    ['poisson', [400], 400, 400],
    ['binomial', [0.1, 250], 25, 22.5],
  ])('of %s %j have the right mean and variance', (type, parameters, average, variance) => {
    const random = new RandomStreams(0);
    const values = many(() => random.value(field(type, parameters)));
    expect(meanOf({ type, parameters })).toBeCloseTo(average);
    expect(Math.abs(mean(values) - average)).toBeLessThan(4 * Math.sqrt(variance / COUNT));
    expect(confidenceInterval(values).sd ** 2 / variance).toBeCloseTo(1, 1);
  });

  it('of two streams are not correlated', () => {
    const random = new RandomStreams(0);
    const products = many(
      () => random.value(field('normal', [0, 1], 'a')) * random.value(field('normal', [0, 1], 'b')),
    );
    expect(Math.abs(mean(products))).toBeLessThan(4 / Math.sqrt(COUNT));
  });

  it.each([
    ['constant', [4.35], 60, 261],
    ['constant', [1.9], 1, 1],
    ['constant', [-5], 60, 0],
    ['constant', [2500], 1e-3, 2],
    ['exponential', [0], 1, 0],
    ['erlang', [3, 0], 1, 0],
    ['poisson', [0], 1, 0],
    ['triangular', [2, 2, 2], 1, 2],
  ])('of %s %j in units of %d s give %d s', (type, parameters, unitSeconds, seconds) => {
    expect(new RandomStreams(0).time({ ...field(type, parameters), unitSeconds })).toBe(
      seconds * 1000,
    );
  });
});

describe('a confidence interval', () => {
  it.each([
    [2, 12.706],
    [6, 2.571],
    [31, 2.042],
  ])("of %d runs uses Student's t of %d", (runs, t) => {
    const { low, high, sd } = confidenceInterval(Array.from({ length: runs }, (_, index) => index));
    expect((high - low) / 2 / (sd / Math.sqrt(runs))).toBeCloseTo(t, 2);
  });
});
