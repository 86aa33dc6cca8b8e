import { child, children, parseXml } from '@millrace/xml';
import { describe, expect, it } from 'vitest';
import { stringify } from 'yaml';
import { reportPage, sweep, sweepPage } from '../src';
import {
  boundary,
  catching,
  content,
  definitions,
  inputs,
  model,
  process,
  run,
  timer,
  unwrap,
  yaml,
} from './support';

const one = model('start > work > end');
const queue = {
  resources: { Clerk: { cost: '1/min' }, Spare: 1 },
  instances: 4,
  arrival: '0 s',
  elements: { work: { duration: '1 min', resources: 'Clerk' } },
};
const at = (root, path) => path.split('/').reduce((element, name) => child(element, name), root);
const figures = (element) =>
  Object.fromEntries(element.children.map(({ name, text }) => [name, Number(text)]));

describe('the reports', () => {
  it("have Scylla's statistics", () => {
    const root = unwrap(
      parseXml('statistics', run(one, queue).files['global_resourceutilization.xml']),
    );
    const process = at(root, 'processes/process');
    expect(figures(at(process, 'time/flow_time'))).toEqual({
      min: 60,
      max: 240,
      median: 120,
      Q1: 60,
      Q3: 180,
      avg: 150,
      total: 600,
    });
    expect(at(process, 'instances').children).toHaveLength(4);
    expect(figures(at(process, 'activities/activity/time/waiting')).total).toBe(360);
    const workloads = children(at(root, 'resources'), 'resource').map((each) => [
      at(each, 'type').text,
      figures(at(each, 'time/workload')).avg,
    ]);
    expect(workloads).toEqual([
      ['Clerk', 1],
      ['Spare', 0],
    ]);
  });

  it('list clusters and executions, and keep names as text', () => {
    const named = model('start > work > end', '<task id="work" name="=a;&lt;script>&quot;"/>');
    const batch = { maxBatchSize: 2, threshold: 2, timeout: '1 h', executionType: 'sequential' };
    const { files, study } = run(named, {
      instances: 2,
      arrival: '1 min',
      elements: { work: { duration: '5 min', batch } },
    });
    const time = (minute) => `2030-01-07T09:${minute}:00.000+00:00`;
    expect(files['p_processBatchActivityStats.csv'].split('\n')[2]).toBe(
      `2;"'=a;<script>""";${time('06')};${time('06')};${time('11')};;1;work;sequential-taskbased;${time('01')}`,
    );
    expect(files['global_batchactivitystats.txt']).toContain(
      'members: 1, 2\n  longest wait: 60 s\n  mean wait: 30 s',
    );
    expect(reportPage(study)).toContain('=a;&lt;script&gt;');
    expect(reportPage(study)).not.toMatch(/<script|NaN|undefined/);
  });

  it('log every instance once, in order unless one lags far behind', () => {
    const numbers = (instances, duration) => {
      const { files } = run(one, { instances, arrival: '1 s', elements: { work: { duration } } });
      return Array.from(
        files['model.xes'].matchAll(/<trace>\s*<string key="concept:name" value="(\d+)"/g),
        ([, number]) => Number(number),
      );
    };
    const upTo = (length) => Array.from({ length }, (_, index) => index + 1);
    expect(numbers(50, 'uniform(0, 99) s')).toEqual(upTo(50));
    expect(numbers(6000, 'choice(0=99, 9=1) d').sort((a, b) => a - b)).toEqual(upTo(6000));
  });

  it('take no duration from a token that is interrupted while it waits', () => {
    const bpmn = model(
      'start > work > long > end; late > endLate',
      boundary('late', 'work', true, timer('PT2M')),
    );
    const elements = { long: { duration: '1 h', resources: 'Clerk' }, work: queue.elements.work };
    const { processes } = run(bpmn, { ...queue, instances: 2, arrival: '10 min', elements });
    expect(processes[0].activities.find(({ id }) => id === 'work')).toMatchObject({
      completed: 1,
      duration_mean_s: 60,
      waiting_mean_s: 60,
    });
  });

  it('hold no broken number when nothing finished', () => {
    const { study } = run(one, { ...queue, resources: { Clerk: 0 } });
    expect(reportPage(study)).not.toMatch(/NaN|undefined|Infinity/);
  });
});

describe('a sweep', () => {
  const vary = (setting, ...values) => sweep(inputs(one, yaml(queue)), setting, values);

  it.each([
    ['Clerk.quantity', ['1', '2', '4'], [150, 90, 60]],
    ['work.maxBatchSize', ['1', '4'], [150, 105]],
    ['work.duration', ['2 min'], [300]],
    ['p.arrival', ['1 min'], [60]],
  ])('of %s gives a result for each value', (setting, values, flowTimes) => {
    const swept = unwrap(vary(setting, ...values));
    expect(swept.results.map((each) => each.flow_time_mean_s)).toEqual(flowTimes);
    expect(sweepPage(swept).match(/<circle/g)).toHaveLength(2 * values.length);
    expect(sweepPage(swept)).not.toMatch(/NaN|undefined|Infinity/);
  });

  it('finds its element among the processes of one file', () => {
    const both = definitions(
      process('p', content('start > pause > end', catching('pause'))),
      process('q', content('start2 > other > end2')),
    );
    const own = { instances: 1, arrival: '1 d' };
    const settings = stringify({ processes: { p: own, q: own } });
    const [{ processes }] = unwrap(sweep(inputs(both, settings), 'pause.wait', ['1 min'])).results;
    expect(processes.map((each) => each.flow_time_mean_s)).toEqual([60, 0]);
  });

  it('of a timeout takes the place of a due date', () => {
    const batch = { maxBatchSize: 9, threshold: 9, duedate: 'days' };
    const settings = yaml({ data: { days: 1 }, elements: { work: { batch } } });
    const { results } = unwrap(sweep(inputs(one, settings), 'work.timeout', ['1 min']));
    expect(results[0].flow_time_mean_s).toBe(60);
  });

  it.each([
    ['Clark.quantity', '1', /no resource "Clark". Use one of Clerk, Spare/],
    ['Clerk.quantity', 'x', /quantity is "x"/],
    ['work.colour', '1', /SETTING is one of quantity/],
    ['wok.threshold', '1', /No model has an element "wok"/],
  ])('of %s over %s is refused', (setting, value, message) => {
    expect(vary(setting, value).problem.message).toMatch(message);
  });
});
