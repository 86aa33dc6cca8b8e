import { describe, expect, it } from 'vitest';
import { evolve, initialState, localVariables, summaryOf, visibleVariables } from '../src';
import { NOW, started } from './support/instance';
import { boundary, extensions, job, line, mapping, on, timer, user } from './support/model';

describe('a job', () => {
  it('costs three events, each of which names its element', () => {
    const instance = started(line(job('a'))).complete('a');
    expect(instance.log.filter((event) => event.elementId === 'a')).toEqual([
      { type: 'ElementEntered', v: 1, elementId: 'a', token: 2, flowId: 'start_a' },
      { type: 'JobCreated', v: 1, elementId: 'a', token: 2, jobId: 'i.1', topic: 'a', retries: 3 },
      { type: 'ElementCompleted', v: 1, elementId: 'a', token: 2 },
    ]);
  });

  it('counts how long its token stayed', () => {
    const instance = started(line(job('a')));
    instance.now += 1500;
    instance.complete('a');
    const count = { type: 'count', definitionId: 'd1', elementId: 'a', active: -1 };
    expect(instance.effects).toContainEqual({ ...count, completed: 1, durationMs: 1500 });
    expect(summaryOf(instance.state)).toMatchObject({ startedAt: NOW, endedAt: NOW + 1500 });
  });

  it('is not found once it is done, nor as a task', () => {
    const instance = started(line(job('a'), job('b')));
    const { id } = instance.waitAt('a');
    expect(instance.try({ type: 'completeTask', id }).kind).toBe('notFound');
    instance.complete('a');
    expect(instance.try({ type: 'completeJob', id }).kind).toBe('notFound');
    expect(visibleVariables(instance.state, id)).toBeUndefined();
  });

  it('backs off, runs out of retries, and is new when the incident is resolved', () => {
    const instance = started(line(job('a')));
    const { id } = instance.waitAt('a');
    instance.send({ type: 'failJob', id, backoffMs: 500, errorMessage: 'busy' });
    expect(instance.waitAt('a')).toMatchObject({ id, retries: 2, availableAt: NOW + 500 });

    instance.send({ type: 'failJob', id, retries: 0, errorMessage: 'down\u0000' });
    expect(instance.view.incidents[0].message).toContain('down\uFFFD');
    expect(summaryOf(instance.state).hasIncident).toBe(true);

    instance.resolve('a');
    expect(instance.waitAt('a')).toMatchObject({ kind: 'job', retries: 3 });
    expect(instance.waitAt('a').id).not.toBe(id);
  });

  it('keeps its boundary events while it has an incident', () => {
    const instance = started(line(job('a')) + boundary('late', 'a', timer('PT1H')));
    instance.send({ type: 'failJob', id: instance.waitAt('a').id, retries: 0 }).fire('late');
    expect(instance.state.status).toBe('completed');
  });

  it('is not done twice when its output mapping fails, and its result is not lost', () => {
    const output = extensions(mapping('output', '=amount / parts', 'share'));
    const instance = started(line(job('a', output)), { parts: 0 }).complete('a', { amount: 6 });
    expect([...instance.waits.values()].map((each) => each.kind)).toEqual(['incident']);
    instance.set({ parts: 3 }).resolve('a');
    expect(instance.view.variables).toEqual({ parts: 3, share: 2 });
  });

  it('sees its inputs, which hide the process and go with the task', () => {
    const instance = started(line(job('a', extensions(mapping('input', '=x + 1', 'x')))), {
      x: 1,
      y: 5,
    });
    const { id } = instance.waitAt('a');
    expect(visibleVariables(instance.state, id)).toEqual({ x: 2, y: 5 });
    expect(localVariables(instance.state, id)).toEqual({ x: 2 });
    expect(instance.complete('a', { x: 9, z: 1 }).view.variables).toEqual({ x: 1, y: 5, z: 1 });
  });

  it('shows its local variables to the outputs alone', () => {
    const instance = started(
      line(job('a', extensions(mapping('output', '=secret', 'order.code')))),
      {
        order: { id: 7 },
      },
    );
    const { id } = instance.waitAt('a');
    instance.send({ type: 'completeJob', id, localVariables: { secret: 'k' } });
    expect(instance.view.variables).toEqual({ order: { id: 7, code: 'k' } });
    expect(JSON.stringify(instance.log)).not.toContain('secret');
  });

  it('keeps its local variables for the next try if an output fails', () => {
    const instance = started(line(job('a', extensions(mapping('output', '=own + n', 'sum')))), {
      n: 'text',
    });
    instance.send({ type: 'completeJob', id: instance.waitAt('a').id, localVariables: { own: 1 } });
    expect(instance.set({ n: 2 }).resolve('a').view.variables).toEqual({ n: 2, sum: 3 });
  });

  it("can read its instance's id and business key in JUEL", () => {
    const topic = '${execution.processBusinessKey}/${execution.getProcessInstanceId()}';
    const body = line(`<serviceTask id="a" camunda:topic="${topic}"/>`);
    expect(started(body, {}, { businessKey: 'k' }).waitAt('a').topic).toBe('k/i');
  });

  it('has an incident if its topic is not a valid name', () => {
    const topic = extensions('<zeebe:taskDefinition type="=topic"/>');
    for (const value of [null, '', 'a\u0000', 'x'.repeat(256), ['a']]) {
      expect(started(line(job('a', topic)), { topic: value }).incidents).toEqual([
        'a: UNSUITABLE_VALUE',
      ]);
    }
  });

  it('hands the variables, code and message of its error to the handler', () => {
    const instance = started(line(job('a')) + boundary('caught', 'a', on('error', 'A')));
    const error = { code: 'A', errorMessage: 'no', variables: { why: 1 } };
    instance.send({ type: 'throwError', id: instance.waitAt('a').id, ...error });
    expect(instance.view.variables).toEqual({
      caughtErrorCode: 'A',
      caughtErrorMessage: 'no',
      why: 1,
    });
    const caught = { type: 'ErrorCaught', v: 1, elementId: 'caught', code: 'A', message: 'no' };
    expect(instance.events).toContainEqual(caught);
  });
});

describe('a user task', () => {
  it('is assigned by expressions', () => {
    const assignment = '<zeebe:assignmentDefinition assignee="=owner" candidateGroups="a, b"/>';
    const instance = started(line(user('t', extensions(assignment))), { owner: 'kim' });
    expect(instance.waitAt('t')).toMatchObject({ assignee: 'kim', candidateGroups: ['a', 'b'] });
  });

  it('must be unassigned before another user claims it', () => {
    const instance = started(line(user('t')));
    const claim = (assignee) => instance.try({ type: 'claimTask', id: 'i.1', assignee })?.kind;
    expect(['kim', 'kim', 'lee', null, 'lee'].map(claim)).toEqual([
      undefined,
      undefined,
      'conflict',
      undefined,
      undefined,
    ]);
    expect(instance.waitAt('t').assignee).toBe('lee');
  });
});

describe('an instance', () => {
  it('treats any variable name as a name', () => {
    const variables = JSON.parse('{"__proto__": {"a": 1}, "constructor": 2}');
    const instance = started(line(job('a')), variables).complete(
      'a',
      JSON.parse('{"__proto__": 3}'),
    );
    expect(JSON.stringify(instance.view.variables)).toBe('{"__proto__":3,"constructor":2}');
  });

  it('starts once, and accepts no commands after its end', () => {
    const instance = started(line(job('a')));
    expect(instance.try({ type: 'start', definitionId: 'd1' }).kind).toBe('conflict');
    instance.send({ type: 'cancel' });
    expect(instance.try({ type: 'cancel' }).kind).toBe('conflict');
    expect(instance.try({ type: 'setVariables', variables: { a: 1 } }).kind).toBe('conflict');
  });

  it('is not changed by what comes too late or too early', () => {
    const instance = started(line(job('a')) + boundary('late', 'a', timer('PT1H')));
    const { id } = instance.waitAt('late');
    expect(instance.send({ type: 'fireTimer', id }).events).toEqual([]);
    instance.complete('a').now += 3_600_000;
    for (const command of [
      { type: 'fireTimer', id },
      { type: 'deliver', subscriptionIds: [id] },
      { type: 'childEnded', callId: id, status: 'completed' },
      { type: 'terminate' },
    ]) {
      expect(instance.send(command).events).toEqual([]);
    }
  });

  it.each([
    { type: 'InstanceSuspended', v: 2 },
    { type: 'SomethingNew', v: 1 },
    { type: 'constructor', v: 1 },
  ])('throws for $type in version $v', (event) => {
    const state = initialState('i');
    expect(() => evolve(state, event)).toThrow(/does not know/);
    expect(state.version).toBe(0);
  });
});
