/** Raises each incident, follows the advice in its message, and checks that the instance goes on. */
import { limits } from '@millrace/contracts';
import { describe, expect, it } from 'vitest';
import { decide, describeInstance, fromSnapshot, toSnapshot } from '../src';
import { INCIDENT_CODES } from '../src/step/incident-cause';
import { NOW, started } from './support/instance';
import {
  boundary,
  emit,
  extensions,
  flow,
  flows,
  forEach,
  job,
  line,
  model,
  on,
  script,
  timer,
  user,
  wait,
} from './support/model';

const next = user('next');
const call = '<callActivity id="x" calledElement="child"/>';
const decision = '<businessRuleTask id="x" camunda:decisionRef="d" camunda:resultVariable="r"/>';
const mail = (attributes) =>
  wait('x', `${extensions(`<millrace:email ${attributes}/>`)}<messageEventDefinition/>`);
const split = (attributes = '', more = '') =>
  `<startEvent id="s"/><exclusiveGateway id="x" ${attributes}/>${user('other')}${next}
    ${flows('s x')}${more || flow('x', 'next', 'n = 1')}${flow('x', 'other', 'n = 2')}`;
const dueDateBatch = extensions(`<camunda:properties>
  <camunda:property name="maxBatchSize" value="5"/>
  <camunda:property name="activationRule">
    <camunda:property name="thresholdRule" threshold="5" duedate="days"/>
  </camunda:property></camunda:properties>`);

const openWait = ({ state }, kind) => [...state.waits.values()].find((each) => each.kind === kind);
const endCall = (instance, ending) =>
  instance.send({ type: 'childEnded', callId: openWait(instance, 'call').id, ...ending });
const answerDecision = (instance, answer) =>
  instance.send({
    type: 'decisionEvaluated',
    requestId: openWait(instance, 'decision').id,
    ...answer,
  });
const migrated = (instance, body) => {
  expect(instance.migrate(body)).toBeUndefined();
  return instance;
};
const moved = (instance, from, to) =>
  instance.send({
    type: 'modify',
    terminate: [{ elementId: from }],
    activate: [{ elementId: to }],
  });

const camunda8Job = job('x', extensions('<zeebe:taskDefinition type="t"/>'));
const throwA = (instance) =>
  instance.send({ type: 'throwError', id: instance.waitAt('x').id, code: 'A' });

const withoutDefault = () => started(split(), { n: 0 });
const withoutSentMail = () =>
  started(line(job('ask'), mail('replyTo="ask"'), next)).complete('ask');
const refusedCall = () => {
  const instance = started(line(call, next));
  const message = 'There is no process "child". Check the spelling and the org, or deploy it.';
  return instance.send({ type: 'callRefused', callId: openWait(instance, 'call').id, message });
};
const failedDecision = (error) => answerDecision(started(line(decision, next)), { error });

/** `advice` is a part of the message. After `follow`, the instance waits at `reaches` or at "next". */
const CURES = [
  {
    code: 'CALL_CANCELLED',
    advice: 'Resolve this incident to call it again',
    raise: () => endCall(started(line(call, next)), { status: 'cancelled' }),
    follow: (instance) => endCall(instance.resolve('x'), { status: 'completed' }),
  },
  {
    code: 'CALL_REFUSED',
    advice: 'or deploy it. Then resolve this incident',
    raise: refusedCall,
    follow: (instance) => endCall(instance.resolve('x'), { status: 'completed' }),
  },
  {
    code: 'DECISION_FAILED',
    advice: 'or deploy it. Then resolve this incident',
    raise: () =>
      failedDecision('There is no decision "d". Check the spelling and the org, or deploy it.'),
    follow: (instance) => answerDecision(instance.resolve('x'), { result: 1 }),
  },
  {
    code: 'DECISION_FAILED',
    advice: 'Correct the variables and resolve this incident',
    raise: () => failedDecision('No rule matches.'),
    follow: (instance) => {
      expect(instance.set({ n: 1 }).resolve('x').sent[0].variables).toEqual({ n: 1 });
      answerDecision(instance, { result: 1 });
    },
  },
  {
    code: 'ENDLESS_LOOP',
    advice: 'Correct the variables that should end it and resolve this incident',
    raise: () => started(split('', flow('x', 'next', 'n = 1') + flow('x', 'x', 'n = 0')), { n: 0 }),
    follow: (instance) => instance.set({ n: 1 }).resolve('x'),
  },
  {
    code: 'EXPRESSION_FAILED',
    advice: 'Correct the variables',
    raise: () => started(line(script('x', 'r', 'n * 2'), next), { n: 'two' }),
    follow: (instance) => instance.set({ n: 2 }).resolve('x'),
  },
  {
    code: 'EXPRESSION_FAILED',
    advice: 'Deploy a corrected version, migrate the instance to it and resolve this incident',
    raise: () => started(line(wait('x', timer('R2/2001-01-01T00:00:00Z/P1D', 'timeCycle')), next)),
    follow: (instance) =>
      migrated(instance, line(wait('x', timer('PT1H')), next))
        .resolve('x')
        .fire('x'),
  },
  {
    code: 'INSTANCE_TOO_LARGE',
    advice: 'Set the large ones that it no longer needs to null, and resolve this incident',
    raise: () => {
      const body = line(
        job('x', forEach('inputCollection="=list" outputCollection="all" outputElement="=big"')),
        next,
      );
      return started(body, { list: Array(70).fill(0), big: 'x'.repeat(2 ** 20) });
    },
    follow: (instance) => instance.set({ big: null }).resolve('x'),
    reaches: 'x',
  },
  {
    code: 'INVALID_DUE_DATE',
    advice: 'Set it to a whole number of days. Then resolve this incident',
    raise: () => started(line(job('x', dueDateBatch), next), { days: 'soon' }),
    follow: (instance) => {
      expect(instance.set({ days: 2 }).resolve('x').sent[0].request.dueDays).toBe(2);
    },
    reaches: 'x',
  },
  {
    code: 'JOB_OUT_OF_RETRIES',
    advice: 'has no retries left: Timed out',
    raise: () => {
      const instance = started(line(job('x'), next));
      const { id } = instance.waitAt('x');
      return instance.send({ type: 'failJob', id, retries: 0, errorMessage: 'Timed out' });
    },
    follow: (instance) => instance.resolve('x').complete('x'),
  },
  {
    code: 'NO_EMAIL_SENT',
    advice: 'modify the instance to run "ask" again',
    raise: withoutSentMail,
    follow: (instance) =>
      moved(instance, 'x', 'ask').complete('ask', { emailMessageId: '<1@x>' }).deliver('x'),
  },
  {
    code: 'NO_EMAIL_SENT',
    advice: 'Resolve this incident once one has',
    raise: () => started(job('ask') + mail('replyTo="ask"') + next + flows('x next')),
    follow: (instance) =>
      instance.complete('ask', { emailMessageId: '<1@x>' }).resolve('x').deliver('x'),
  },
  {
    code: 'NO_FLOW_MATCHED',
    advice: 'Correct the variables',
    raise: withoutDefault,
    follow: (instance) => instance.set({ n: 1 }).resolve('x'),
  },
  {
    code: 'NO_FLOW_MATCHED',
    advice: 'migrate to a version with a default flow. Then resolve this incident',
    raise: withoutDefault,
    follow: (instance) =>
      migrated(instance, split('default="x_next"', flows('x next'))).resolve('x'),
  },
  {
    code: 'NO_TARGET',
    advice: 'Migrate it to a version without relatedTo and resolve this incident',
    raise: () => started(line(mail('relatedTo="target"'), next)),
    follow: (instance) =>
      migrated(instance, line(mail(''), next))
        .resolve('x')
        .deliver('x'),
  },
  {
    code: 'RUNAWAY_CHAIN',
    advice: 'Resolve this incident to let it continue',
    raise: () =>
      started(
        line(emit('x', on('signal', 'A')), next),
        {},
        { chain: { trail: { 'p/x': 1000 }, spread: 1 } },
      ),
    follow: (instance) => instance.resolve('x'),
  },
  {
    code: 'TOO_MANY_INSTANCES',
    advice: 'Correct the variables and resolve this incident',
    raise: () => {
      const loop = `<multiInstanceLoopCharacteristics>
        <loopCardinality>n</loopCardinality></multiInstanceLoopCharacteristics>`;
      return started(line(`<task id="x">${loop}</task>`, next), { n: limits.fanOut + 1 });
    },
    follow: (instance) => instance.set({ n: 2 }).resolve('x'),
  },
  {
    code: 'UNCAUGHT_ERROR',
    advice: 'Resolve this incident to run the element again, if need be in a version that catches',
    raise: () => throwA(started(model(line(camunda8Job), '', 'camunda8'))),
    follow: (instance) => {
      const catching = line(camunda8Job) + boundary('b', 'x', on('error', 'A')) + next;
      throwA(migrated(instance, catching + flows('b next')).resolve('x'));
    },
  },
  {
    code: 'UNSUITABLE_VALUE',
    advice: 'Correct the variables and resolve this incident',
    raise: () => started(line(job('x', forEach('inputCollection="=list"')), next), { list: 5 }),
    follow: (instance) => instance.set({ list: [] }).resolve('x'),
  },
  {
    code: 'UNSUITABLE_VALUE',
    advice: 'Modify the instance to go on at another element',
    raise: () =>
      started(line(job('ask'), mail('replyTo="ask"'), next)).complete('ask', {
        emailMessageId: 'x'.repeat(300),
      }),
    follow: (instance) => moved(instance, 'x', 'next'),
  },
  {
    code: 'VALUE_TOO_LARGE',
    advice: 'Correct the variables and resolve this incident',
    raise: () => started(line(script('x', 'r', '[big, big]'), next), { big: 'x'.repeat(3 << 20) }),
    follow: (instance) => instance.set({ big: 'x' }).resolve('x'),
  },
];

it.each(CURES)('$code is cured by: $advice', ({ code, advice, raise, follow, reaches }) => {
  const instance = raise();
  const [incident, ...others] = instance.view.incidents;
  expect([incident.code, others]).toEqual([code, []]);
  expect(incident.message).toContain(advice);
  expect(incident.message.match(/Correct /g)?.length ?? 0).toBeLessThan(2);
  expect(incident.message.match(/resolve /gi)?.length ?? 0).toBeLessThan(2);

  follow(instance);

  expect(instance.incidents).toEqual([]);
  expect([...new Set(instance.waitingAt)]).toEqual([reaches ?? 'next']);
});

describe('HISTORY_TOO_LONG', () => {
  it('is cured by: Cancel the instance', () => {
    const { process, state: small } = started(line(job('x')));
    const state = fromSnapshot({ ...toSnapshot(small), version: limits.historyEvents - 1 });
    const send = (command) => decide(process, state, command, { now: NOW, newId: () => '' });
    send({ type: 'setVariables', variables: { n: 1 } });
    expect(describeInstance(process, state).incidents).toMatchObject([
      { code: 'HISTORY_TOO_LONG', message: expect.stringContaining('Cancel the instance') },
    ]);
    send({ type: 'cancel' });
    expect([state.status, state.incidents]).toEqual(['cancelled', 0]);
  });
});

it('has a cure for every incident code', () => {
  const cured = new Set([...CURES.map(({ code }) => code), 'HISTORY_TOO_LONG']);
  expect([...cured].sort()).toEqual([...INCIDENT_CODES].sort());
});
