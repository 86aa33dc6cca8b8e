import { describe, expect, it } from 'vitest';
import { visibleVariables } from '../src';
import { started } from './support/instance';
import {
  completion,
  execution,
  having,
  jobOn,
  note,
  onTask,
  taskOf,
  topicsOf,
  work,
  workAll,
  zeebe,
} from './support/listeners';
import { boundary, camunda7, camunda8, flows, job, line, timer, user } from './support/model';

const claim = (instance, assignee) => ({ type: 'claimTask', id: taskOf(instance).id, assignee });
const complete = (instance, variables?) => ({
  type: 'completeTask',
  id: taskOf(instance).id,
  variables,
});
const correct = (corrections) => ({ result: { corrections } });
const DENY = { result: { denied: true, deniedReason: 'No.' } };

describe("Camunda 8's task listeners", () => {
  const ASSIGNED = '<zeebe:assignmentDefinition assignee="ann"/>';
  const running = (listeners, more = '', others = '') =>
    started(
      camunda8(line(user('u', having(zeebe('task', ...listeners), more)), job('next')) + others),
    );

  it('create the task only afterwards, with their corrections and the id that they saw', () => {
    const instance = running(['creating:a', 'creating:b']);
    expect(taskOf(instance)).toBeUndefined();
    work(
      instance,
      'a',
      correct({ candidateGroups: ['sales'], priority: 80, dueDate: '2030-02-01T00:00:00Z' }),
    );
    const { userTask } = jobOn(instance, 'b').headers;
    expect(userTask).toMatchObject({ candidateGroups: ['sales'], priority: 80 });
    work(instance, 'b', correct({ assignee: 'kim', dueDate: '' }));
    expect(taskOf(instance)).toMatchObject({
      id: userTask.id,
      assignee: 'kim',
      candidateGroups: ['sales'],
    });
    expect(taskOf(instance).headers).toEqual({ priority: 80 });
  });

  it.each([
    [{}, 'ann'],
    [correct({ assignee: 'kim' }), 'kim'],
    [DENY, null],
  ])('are asked about the assignee of the model', (result, assignee) => {
    expect(taskOf(work(running(['assigning:a'], ASSIGNED), 'a', result)).assignee).toBe(assignee);
  });

  it('drop the corrections of earlier listeners when one denies a claim', () => {
    const instance = running(['assigning:a', 'assigning:b']);
    instance.send(claim(instance, 'kim'));
    work(work(instance, 'a', correct({ candidateUsers: ['bo'] })), 'b', DENY);
    expect(instance.events).toMatchObject([
      { type: 'ListenersEnded', outcome: 'denied', reason: 'No.' },
    ]);
    expect(taskOf(instance)).toMatchObject({ assignee: null, candidateUsers: [] });
  });

  it('see the variables of a completion, which a denial discards', () => {
    const instance = running(['completing:a']);
    instance.send(complete(instance, { x: 1 }));
    expect(visibleVariables(instance.state, jobOn(instance, 'a').id)).toEqual({ x: 1 });
    expect(work(instance, 'a', DENY).view).toMatchObject({ waitingAt: ['u'], variables: {} });
    work(instance.send(complete(instance, { y: 2 })), 'a');
    expect([instance.waitingAt, instance.view.variables]).toEqual([['next'], { y: 2 }]);
  });

  it('refuse another change while they handle one', () => {
    const instance = running(['completing:a']);
    instance.send(complete(instance));
    expect([
      instance.try(complete(instance)).code,
      instance.try(claim(instance, 'kim')).code,
    ]).toEqual(['TASK_BUSY', 'TASK_BUSY']);
  });

  it.each([
    [{}, { x: 1 }],
    [DENY, {}],
  ])("decide about the task's own variables", (result, variables) => {
    const instance = running(['updating:a']).send({
      type: 'setVariables',
      elementId: 'u',
      variables: { x: 1 },
    });
    work(instance, 'a', result);
    expect(visibleVariables(instance.state, taskOf(instance).id)).toEqual(variables);
  });

  it('are told of an interruption, also in the middle of a completion', () => {
    const late = boundary('late', 'u', timer('PT1H')) + job('after') + flows('late after');
    const instance = running(['completing:a', 'canceling:c'], ASSIGNED, late);
    instance.send(complete(instance, { x: 1 })).fire('late');
    expect(jobOn(instance, 'c').headers.userTask.assignee).toBe('ann');
    expect([workAll(instance), instance.view.variables]).toEqual([['c', 'after'], {}]);
  });

  it.each([
    [DENY, 'can be denied'],
    [{ variables: { x: 1 } }, 'cannot set variables'],
    [correct({ assignee: 'kim' }), 'gives this task its assignee'],
    [{ result: { denied: true, corrections: { priority: 1 } } }, 'one of the two'],
  ])('refuse %j at creation', (result, reason) => {
    const instance = running(['creating:a'], ASSIGNED);
    expect(instance.try(completion(instance, 'a', result)).message).toContain(reason);
  });

  it('are the only jobs that take a result', () => {
    const instance = started(line(job('j')));
    expect(instance.try(completion(instance, 'j', DENY)).code).toBe('INVALID_LISTENER_RESULT');
  });
});

describe("Camunda 7's task listeners", () => {
  const EVENTS = ['delete', 'complete', 'assignment', 'update', 'create'];
  const noting = () => {
    const listeners = EVENTS.map((event) => onTask(event, note(`' ${event}'`)));
    const task = `<userTask id="u" camunda:assignee="ann">${having(...listeners, execution('end', note("' end'")))}</userTask>`;
    return started(camunda7(line(task)), { trail: '' });
  };

  it('run in the order of their events', () => {
    const instance = noting();
    instance.send(claim(instance, null)).send(complete(instance));
    expect(instance.view.variables.trail).toBe(' create assignment update assignment complete end');
  });

  it('run delete, and not complete, at a cancellation', () => {
    const instance = noting().send({ type: 'cancel' });
    expect([instance.state.status, instance.view.variables.trail]).toEqual([
      'cancelled',
      ' create assignment delete end',
    ]);
  });

  it('change the task, and the variables of its completion', () => {
    const listeners = having(
      onTask('create', "${task.addCandidateGroup('sales')}"),
      onTask('create', "${task.setVariableLocal('own', 1)}"),
      onTask('complete', "${task.setVariable('x', x + own)}"),
    );
    const instance = started(camunda7(line(user('u', listeners))));
    expect(taskOf(instance).candidateGroups).toEqual(['sales']);
    expect(instance.send(complete(instance, { x: 1 })).view.variables).toEqual({ x: 2 });
  });

  it('let a new completion replace one that a listener has failed on', () => {
    const instance = started(camunda7(line(user('u', having(onTask('complete', '${x * 2}'))))));
    expect(instance.send(complete(instance, { x: 'text' })).incidents).toEqual([
      'u: EXPRESSION_FAILED',
    ]);
    expect(instance.view.variables).toEqual({});
    expect(instance.send(complete(instance, { x: 1 })).state.status).toBe('completed');
  });

  describe('for a timeout', () => {
    const body = line(
      user(
        'u',
        having(
          onTask('timeout', 'first', timer('PT1H')),
          onTask('timeout', "${task.setAssignee('boss')}", timer('PT2H')),
        ),
      ),
    );

    it('each run at their own time, also after a migration, and leave the task open', () => {
      const instance = started(camunda7(body));
      expect(instance.migrate(camunda7(body))).toBeUndefined();
      expect(taskOf(work(instance.fire('u'), 'first')).assignee).toBeNull();
      expect(taskOf(instance.fire('u')).assignee).toBe('boss');
    });

    it('keep a claim that was made while they ran', () => {
      const instance = started(camunda7(body)).fire('u');
      work(instance.send(claim(instance, 'kim')), 'first', correct({ priority: 99 }));
      expect(taskOf(instance)).toMatchObject({ assignee: 'kim', headers: { priority: 99 } });
    });

    it('do not hold up the completion of the task', () => {
      const instance = started(camunda7(body)).fire('u');
      expect([topicsOf(instance.send(complete(instance))), instance.state.status]).toEqual([
        [],
        'completed',
      ]);
    });
  });
});
