import { expect, it } from 'vitest';
import { NOW, started } from './support/instance';
import { line } from './support/model';

const MINUTE = 60_000;

function task(cycle, attributes = 'camunda:class="com.example.Charge"') {
  const element = `<camunda:failedJobRetryTimeCycle>${cycle}</camunda:failedJobRetryTimeCycle>`;
  return line(
    `<serviceTask id="a" ${attributes}><extensionElements>${element}</extensionElements></serviceTask>`,
  );
}

/** The minutes between the attempts, until the incident. */
function waitsOf(instance, backoffMs?) {
  const waits = [];
  for (;;) {
    instance.send({ type: 'failJob', id: instance.waitAt('a').id, backoffMs });
    if (instance.incidents.length > 0) return waits;
    waits.push(((instance.waitAt('a').availableAt ?? NOW) - NOW) / MINUTE);
  }
}

it.each([
  ['R5/PT5M', [5, 5, 5, 5]],
  ['R1/PT5M', []],
  ['R0/PT5M', []],
  ['PT1M, PT10M,PT1H', [1, 10, 60]],
  ['${cycle}', [2]],
  ['${unset}', [0, 0]],
  ['now and then', [0, 0]],
])('the cycle %s waits %j minutes between attempts', (cycle, expected) => {
  expect(waitsOf(started(task(cycle), { cycle: 'R2/PT2M' }))).toEqual(expected);
});

it('reads the cycle from an attribute too', () => {
  const body = line('<serviceTask id="a" camunda:failedJobRetryTimeCycle="R2/PT1M"/>');
  expect(waitsOf(started(body))).toEqual([1]);
});

it('waits longer if the worker asks for that', () => {
  expect(waitsOf(started(task('PT1M,PT10M')), 5 * MINUTE)).toEqual([5, 10]);
});

it('begins again when its incident is resolved', () => {
  const instance = started(task('PT1M,PT10M'));
  waitsOf(instance);
  expect(waitsOf(instance.resolve('a'))).toEqual([1, 10]);
});

it('leaves an external task to its worker', () => {
  const external = 'camunda:type="external" camunda:topic="charge"';
  expect(waitsOf(started(task('R5/PT5M', external)))).toEqual([0, 0]);
});
