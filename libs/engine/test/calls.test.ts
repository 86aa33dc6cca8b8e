import { ok, refuse } from '@millrace/contracts';
import { describe, expect, it } from 'vitest';
import { followUp } from '../src';
import { started } from './support/instance';
import { boundary, emit, extensions, job, line, mapping, on, user } from './support/model';

const call = (inner = '') =>
  `<callActivity id="c" calledElement="child">${extensions(inner)}</callActivity>`;
const ended = (status, rest = {}) => ({ type: 'childEnded', callId: 'i.1', status, ...rest });
const parent = { parent: { instanceId: 'caller', callId: 'caller.4' } };

describe('a call activity', () => {
  it('names its child in the history and in its description', () => {
    const instance = started(line(call()), { a: 1 }, { businessKey: 'k' });
    expect(instance.sent).toMatchObject([
      {
        instanceId: 'new1',
        process: { key: 'child' },
        beginning: { variables: { a: 1 }, businessKey: 'k' },
      },
    ]);
    expect(instance.view.tokens[0].childId).toBe('new1');
  });

  it.each([
    ['', { a: 1, b: 2 }, { a: 1, b: 2, r: 3 }],
    [
      '<camunda:in source="a" target="x"/><camunda:out sourceExpression="${r + x}" target="sum"/>',
      { x: 1 },
      { a: 1, b: 2, sum: 4 },
    ],
    [
      `<zeebe:calledElement processId="child" propagateAllParentVariables="false"
        propagateAllChildVariables="false"/>${mapping('input', '=b', 'x')}${mapping('output', '=r', 'y')}`,
      { x: 2 },
      { a: 1, b: 2, y: 3 },
    ],
    [
      '<zeebe:calledElement processId="child" propagateAllChildVariables="false"/>',
      { a: 1, b: 2 },
      { a: 1, b: 2 },
    ],
  ])('passes and takes back variables as mapped by %s', (inner, passed, after) => {
    const instance = started(line(call(inner)), { a: 1, b: 2 });
    expect(instance.sent[0].beginning.variables).toEqual(passed);
    expect(instance.send(ended('completed', { variables: { r: 3 } })).view.variables).toEqual(
      after,
    );
  });

  it('has an incident when the process is unknown, and calls again on resolving', () => {
    const instance = started(line(call()));
    expect(followUp(instance.sent[0], ok({}))).toBeUndefined();
    instance.send(followUp(instance.sent[0], refuse('notFound', 'X', 'Deploy "child".')));
    expect(instance.view.incidents[0].message).toContain('Deploy "child".');
    expect(instance.resolve('c').sent[0].instanceId).toBe('new2');
  });

  it('has an incident when a user cancels its child', () => {
    expect(started(line(call())).send(ended('cancelled')).incidents).toEqual(['c: CALL_CANCELLED']);
  });

  it.each([
    [true, { instanceId: 'new1', command: { type: 'terminate' } }],
    [false, { instanceId: 'deep', command: { type: 'escalationAnswered', origin: 'deep.2' } }],
  ])('answers an escalation in one way only (interrupting: %s)', (interrupts, answer) => {
    const instance = started(line(call()) + boundary('b', 'c', on('escalation', 'A'), interrupts));
    instance.send({ type: 'childEscalated', callId: 'i.1', code: 'A', origin: 'deep.2' });
    expect(instance.sent).toMatchObject([answer]);
  });
});

describe('a called instance', () => {
  it('returns what it wrote, and not its stale copies', () => {
    const instance = started(line(job('a')), { old: 1, changed: 1 }, parent);
    instance.complete('a', { changed: 2 });
    expect(instance.sent[0].command).toEqual({
      type: 'childEnded',
      callId: 'caller.4',
      status: 'completed',
      variables: { changed: 2 },
    });
  });

  it('holds an escalating token until its caller has answered', () => {
    const instance = started(line(emit('e', on('escalation', 'A')), user('next')), {}, parent);
    expect(instance.waitingAt).toEqual([]);
    instance.send({ type: 'escalationAnswered', origin: instance.sent[0].command.origin });
    expect(instance.waitingAt).toEqual(['next']);
  });

  it('is terminated by its caller without answering, even while suspended', () => {
    const instance = started(line(job('a')), {}, parent).send({ type: 'suspend' });
    instance.send({ type: 'terminate' });
    expect([instance.state.status, instance.sent]).toEqual(['terminated', []]);
  });
});

describe('a business rule task', () => {
  const decided = (attributes, answer) => {
    const instance = started(
      line(`<businessRuleTask id="d" camunda:decisionRef="rate" ${attributes}/>`),
    );
    return instance.send(followUp(instance.sent[0], ok({ evaluationId: 'e1', ...answer })));
  };

  it.each([
    ['singleEntry', { result: [5], outputName: 'n' }, 5],
    ['singleEntry', { result: [] }, null],
    ['singleResult', { result: 5, outputName: 'n' }, { n: 5 }],
    ['singleResult', { result: { a: 1, b: 2 } }, { a: 1, b: 2 }],
    ['collectEntries', { result: 5, outputName: 'n' }, [5]],
    ['resultList', { result: [5, 6], outputName: 'n' }, [{ n: 5 }, { n: 6 }]],
    ['resultList', { result: null }, []],
  ])('maps by %s the answer %j', (shape, answer, r) => {
    const attributes = `camunda:resultVariable="r" camunda:mapDecisionResult="${shape}"`;
    expect(decided(attributes, answer).view.variables).toEqual({ r });
  });

  it('without a result variable sets one for each output', () => {
    expect(decided('', { result: { a: 1, b: 2 } }).view.variables).toEqual({ a: 1, b: 2 });
  });

  it('records the evaluation that failed, and asks again on resolving', () => {
    const instance = decided('', { error: 'No rule matched.' });
    expect(instance.events[0]).toMatchObject({ type: 'DecisionEvaluated', evaluationId: 'e1' });
    expect(instance.incidents).toEqual(['d: DECISION_FAILED']);
    expect(instance.resolve('d').sent[0].to).toBe('decision');
  });
});
