import { expect, it } from 'vitest';
import { visibleVariables } from '../src';
import { started } from './support/instance';
import { boundary, extensions, flows, job, line, timer, user } from './support/model';

const batch = (more = '') =>
  extensions(
    `<camunda:properties><camunda:property name="maxBatchSize" value="5"/>${more}</camunda:properties>`,
  );
const requests = ({ sent }) =>
  sent.filter((each) => each.to === 'batching').map((each) => each.request.type);
const memberId = 'i.1';
const released = {
  type: 'batchReleased',
  memberId,
  clusterId: 'batch-1',
  reason: 'count',
  turn: 1,
};
const done = (stepId, turn, rest = {}) => ({
  type: 'batchStepDone',
  memberId,
  stepId,
  turn,
  ...rest,
});
const region = (inner) => line(`<subProcess id="b">${batch()}${inner}</subProcess>`);

it('hands its job to the cluster, and completes only when told to leave', () => {
  const instance = started(line(job('b', batch())), { n: 1 });
  const { step } = instance.sent[0].request;
  expect([instance.waits.size, visibleVariables(instance.state, step.id)]).toEqual([0, { n: 1 }]);
  instance.send({ type: 'batchJoined', memberId, clusterId: 'batch-1' });
  expect(instance.view.tokens[0].clusterId).toBe('batch-1');
  expect(requests(instance.send(released))).toEqual(['rested']);

  expect(requests(instance.send(done(step.id, 2, { variables: { n: 2 } })))).toEqual(['through']);
  expect([instance.waitingAt, instance.passed('b'), instance.view.variables]).toEqual([
    ['b'],
    0,
    { n: 2 },
  ]);
  instance.send({ type: 'batchLeave', memberId });
  expect([instance.state.status, requests(instance)]).toEqual(['completed', []]);
});

it('does not report that it is idle while a decision is pending, unless it is suspended', () => {
  const inner = `<businessRuleTask id="d" camunda:decisionRef="x"/>${job('j')}${flows('d j')}`;
  const instance = started(region(inner)).send(released);
  const { requestId } = instance.sent[0];
  expect(requests(instance)).toEqual([]);
  expect(requests(instance.send({ type: 'suspend' }))).toEqual(['rested']);
  instance.send({ type: 'decisionEvaluated', requestId, result: 1 });
  expect(requests(instance.send({ type: 'resume' }))).toEqual(['reached', 'rested']);
});

it('withdraws a step that a boundary event interrupts, and still answers its result', () => {
  const inner = job('j') + boundary('t', 'j', timer('PT1M')) + user('u') + flows('t u');
  const instance = started(region(inner)).send(released);
  const { step } = instance.sent[0].request;
  expect(requests(instance.fire('t'))).toEqual(['withdrawn', 'reached', 'rested']);
  expect(instance.send(done(step.id, 2)).sent[0].request).toEqual({
    type: 'rested',
    memberId,
    turn: 2,
  });
  expect(instance.waitingAt).toEqual(['u']);
});

it('reaches a failed step again once its incident is resolved', () => {
  const instance = started(line(job('b', batch()))).send(released);
  instance.send({ type: 'batchStepFailed', memberId, stepId: 'i.2', turn: 2 });
  expect([instance.incidents, requests(instance)]).toEqual([['b: JOB_OUT_OF_RETRIES'], ['rested']]);
  expect(requests(instance.resolve('b'))).toEqual(['reached', 'rested']);
});

it('answers its cluster while suspended, and acts on resuming', () => {
  const instance = started(region(job('j'))).send({ type: 'suspend' });
  expect([requests(instance.send(released)), instance.waitingAt]).toEqual([['rested'], ['b']]);
  expect(instance.send({ type: 'resume' }).waitingAt).toEqual(['j']);
});

it('reports that it has left as its last message', () => {
  const instance = started(region(job('j'))).send(released);
  expect(requests(instance.send({ type: 'cancel' })).at(-1)).toBe('left');
});

it('announces its approach to a min-max rule under its present group', () => {
  const rule = `<camunda:property name="groupingCharacteristic">
      <camunda:property name="processVariable" value="city"/></camunda:property>
    <camunda:property name="activationRule"><camunda:property name="minMaxRule"
      minInstances="1" minTimeout="PT0S" maxInstances="2" maxTimeout="PT1H"/></camunda:property>`;
  const instance = started(line(user('u'), job('b', batch(rule))), { city: 'Oslo' });
  expect(instance.waitAt('b').key).toContain('Oslo');
  const { key } = instance.set({ city: 'Lima' }).waitAt('b');
  instance.complete('u');
  expect([instance.sent[0].request.group, instance.waits.size]).toEqual([key, 0]);
});
