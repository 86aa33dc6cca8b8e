import { limits } from '@millrace/contracts';
import { expect, it } from 'vitest';
import { decide, describeInstance, fromSnapshot, toSnapshot } from '../src';
import { NOW, started } from './support/instance';
import { extensions, flows, job, timer, wait } from './support/model';

const BATCH = extensions(
  '<camunda:properties><camunda:property name="maxBatchSize" value="5"/></camunda:properties>',
);

/** An instance that reaches the limit in the middle of a command. */
function frozen() {
  const instance = started(`${job('a')}<task id="spin"/>${flows('a spin spin')}
    ${wait('later', timer('P1D'))}${job('shared', BATCH)}
    <callActivity id="call" calledElement="child"/>`);
  const state = fromSnapshot({ ...toSnapshot(instance.state), version: limits.historyEvents - 50 });
  const send = (command) => decide(instance.process, state, command, { now: NOW, newId: () => '' });
  const { effects } = send({ type: 'completeJob', id: instance.waitAt('a').id }).value;
  return { state, send, effects, view: describeInstance(instance.process, state), instance };
}

it('stops at the limit with one incident, and releases its timer, child and cluster', () => {
  const { state, effects, view, instance } = frozen();
  expect(state.version).toBeLessThan(limits.historyEvents + 10);
  expect(view.incidents).toMatchObject([{ code: 'HISTORY_TOO_LONG' }]);
  expect(effects).toContainEqual({ type: 'close', kind: 'timer', id: instance.waitAt('later').id });
  const sent = effects.flatMap(({ dispatch }) => dispatch?.request ?? dispatch?.command ?? []);
  expect(sent.map(({ type }) => type)).toEqual(['left', 'terminate']);
});

it('then accepts only a cancellation', () => {
  const { state, send, view } = frozen();
  for (const command of [
    { type: 'resolveIncident', id: view.incidents[0].id },
    { type: 'setVariables', variables: { a: 1 } },
    { type: 'suspend' },
  ]) {
    expect(send(command).problem.code).toBe('HISTORY_TOO_LONG');
  }
  expect(send({ type: 'fireTimer', id: 'i.2' }).value.events).toEqual([]);
  send({ type: 'cancel' });
  expect([state.status, state.waits.size]).toEqual(['cancelled', 0]);
});
