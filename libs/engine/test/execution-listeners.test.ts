import { describe, expect, it } from 'vitest';
import { planRestart, restartVersionOf, visibleVariables } from '../src';
import { NOW, started } from './support/instance';
import {
  completion,
  execution,
  having,
  jobOn,
  jobsOf,
  note,
  topicsOf,
  work,
  workAll,
  zeebe,
} from './support/listeners';
import {
  boundary,
  camunda7,
  camunda8,
  flows,
  forEach,
  job,
  line,
  mapping,
  model,
  on,
  timer,
  user,
  wait,
} from './support/model';

const around = (name) => having(execution('start', `${name}+`), execution('end', `${name}-`));
const listened = (from, to, name) =>
  `<sequenceFlow id="${from}_${to}" sourceRef="${from}" targetRef="${to}">${having(execution('take', name))}</sequenceFlow>`;
const sub = (id, inner) => `<subProcess id="${id}">${inner}</subProcess>`;
const timeout = (host) =>
  boundary('late', host, timer('PT1H')) + job('after') + flows('late after');
const seenBy = (instance, topic) => visibleVariables(instance.state, jobOn(instance, topic).id);

describe('the order', () => {
  it('follows the token through a process, events, flows, gateways and activities', () => {
    const body = `${around('p')}<startEvent id="s">${around('s')}</startEvent>${listened('s', 'g', 'flow')}
      <exclusiveGateway id="g">${around('g')}</exclusiveGateway>${sub('sub', around('sub') + job('j', around('j')))}
      <endEvent id="e">${around('e')}</endEvent>${flows('g sub e')}`;
    const instance = started(camunda7(body));
    expect(workAll(instance).join(' ')).toBe('p+ s+ s- flow g+ g- sub+ j+ j j- sub- e+ e- p-');
    expect(instance.state.status).toBe('completed');
  });

  it("runs Camunda 7's end before the outputs, and sees the result", () => {
    const task = job(
      'j',
      having(
        execution('end', "${execution.setVariable('x', x + 1)}"),
        '<camunda:inputOutput><camunda:outputParameter name="y">${x}</camunda:outputParameter></camunda:inputOutput>',
      ),
    );
    expect(started(camunda7(line(task))).complete('j', { x: 1 }).view.variables).toEqual({
      x: 2,
      y: 2,
    });
  });

  it("keeps the variables of Camunda 8's start local, and runs its end after the outputs", () => {
    const task = job(
      'j',
      having(zeebe('execution', 'start:a', 'start:b', 'end:c'), mapping('output', '=r', 'out')),
    );
    const instance = started(camunda8(line(task)));
    expect(jobOn(instance, 'a').headers).toEqual({
      listenerKind: 'execution',
      listenerEvent: 'start',
    });
    work(work(instance, 'a', { variables: { own: 1 } }), 'b');
    expect(seenBy(instance, 'j')).toEqual({ own: 1 });
    work(instance, 'j', { variables: { r: 2 } });
    expect(seenBy(instance, 'c')).toEqual({ own: 1, out: 2 });
    expect(work(instance, 'c', { variables: { own: 3 } }).view.variables).toEqual({
      out: 2,
      own: 3,
    });
  });

  it('runs those of a terminate end event, of what it interrupts, and of the process', () => {
    const body = `${around('p')}<startEvent id="s"/>${user('u', having(execution('end', 'u-')))}${job('j')}
      <endEvent id="e">${around('e')}<terminateEventDefinition/></endEvent>${flows('s u', 's j e')}`;
    const instance = started(camunda7(body));
    expect(workAll(instance).join(' ')).toBe('p+ j e+ e- u- p-');
    expect(instance.state.status).toBe('terminated');
  });

  it('runs those of an event-based gateway before those of the event that occurred', () => {
    const body = `<eventBasedGateway id="g">${around('g')}</eventBasedGateway>${wait('a', around('a') + on('signal', 'A'))}
      ${wait('b', timer('PT1H'))}<startEvent id="s"/>${flows('s g a', 'g b')}`;
    const instance = work(started(camunda7(body)), 'g+').deliver('a', { x: 1 });
    expect(workAll(instance)).toEqual(['g-', 'a+', 'a-']);
    expect(instance.view.variables).toEqual({ x: 1 });
  });

  it('skips them under millrace', () => {
    expect(topicsOf(started(model(line(job('j', around('j'))))))).toEqual(['j']);
  });
});

describe('joins', () => {
  it('wait for a token on a flow whose source also leads to a flow that has arrived', () => {
    const body = `<startEvent id="s"/><task id="a"/><task id="b"/><inclusiveGateway id="g"/>${job('next')}
      ${listened('s', 'a', 'flow')}${flows('a g', 's b g next')}`;
    expect(workAll(started(camunda7(body)))).toEqual(['flow', 'next']);
  });

  it('wait for a token whose flow listener is running, and start once', () => {
    const body = `<startEvent id="s"/><task id="a"/><task id="b"/><inclusiveGateway id="g">${around('g')}</inclusiveGateway>
      ${job('next')}${listened('a', 'g', 'flow')}${flows('s a', 's b g next')}`;
    const instance = started(camunda7(body));
    expect(instance.waitingAt).toEqual(['a_g']);
    expect(workAll(instance)).toEqual(['flow', 'g+', 'g-', 'next']);
  });
});

describe('loops', () => {
  it('run them for each inner instance, and beforeAll once before the collection is read', () => {
    const listeners = having(zeebe('execution', 'beforeAll:all', 'start:a', 'end:z'));
    const loop = forEach('inputCollection="=items" inputElement="item"', { sequential: true });
    const instance = started(camunda8(line(job('j', listeners + loop))));
    work(instance, 'all', { variables: { items: [7, 8] } });
    expect(seenBy(instance, 'a').item).toBe(7);
    expect(workAll(instance).join(' ')).toBe('a j z a j z');
  });

  it('run the end listeners of the instances that a completion condition interrupts', () => {
    const loop = forEach('inputCollection="=[1, 2, 3]" inputElement="n"', {
      inner: '<completionCondition>true</completionCondition>',
    });
    const task = user('u', having(execution('end', note("'-'.concat(n)"))) + loop);
    const instance = started(camunda7(line(task)), { trail: '' }).complete('u');
    expect([instance.state.status, instance.view.variables.trail]).toEqual(['completed', '-1-2-3']);
  });

  it('cancel thousands of inner instances with their listeners, in slices', () => {
    const task = user(
      'u',
      having(execution('end', "${execution.setVariable('n', n + 1)}")) +
        forEach('inputCollection="=for i in 1..3000 return i"'),
    );
    const instance = started(camunda7(line(task)), { n: 0 }).sendOnly({ type: 'cancel' });
    expect(instance.state.status).toBe('active');
    while (instance.nextSlice) instance.slice();
    expect([instance.state.status, instance.view.variables.n]).toEqual(['cancelled', 3000]);
  }, 60_000);
});

describe('boundary events', () => {
  it('listen only after the start listeners, and no longer during the end listeners', () => {
    const instance = started(
      camunda8(line(job('j', having(zeebe('execution', 'start:a', 'end:z')))) + timeout('j')),
    );
    const timers = () => [...instance.waits.values()].filter(({ kind }) => kind === 'timer').length;
    expect([timers(), work(instance, 'a') && timers(), work(instance, 'j') && timers()]).toEqual([
      0, 1, 0,
    ]);
  });

  it('fire after the end listeners of what they interrupt, innermost first and with its locals', () => {
    const inner = user('u', having(execution('end', 'u-'), mapping('input', '=2', 'b')));
    const scope = sub('sub', having(execution('end', 'sub-'), mapping('input', '=1', 'a')) + inner);
    const instance = started(camunda7(line(scope) + timeout('sub'))).fire('late');
    expect(seenBy(instance, 'u-')).toEqual({ a: 1, b: 2 });
    expect(workAll(instance)).toEqual(['u-', 'sub-', 'after']);
  });

  it('cancel the running listener of an element inside', () => {
    const scope = sub('sub', job('j', having(zeebe('execution', 'start:a'))));
    expect(topicsOf(started(camunda8(line(scope) + timeout('sub'))).fire('late'))).toEqual([
      'after',
    ]);
  });

  it.each(['start', 'end'])("catch the error of Camunda 7's %s listener", (event) => {
    const body =
      line(`<task id="t">${having(execution(event, 'l'))}</task>`) +
      boundary('b', 't', on('error', 'A')) +
      job('fix') +
      flows('b fix');
    const instance = started(camunda7(body));
    instance.send({ type: 'throwError', id: jobOn(instance, 'l').id, code: 'A' });
    expect(workAll(instance)).toEqual(['fix']);
  });
});

describe('a cancellation', () => {
  const running = () =>
    work(started(camunda7(around('p') + line(user('u', having(execution('end', 'u-')))))), 'p+');

  it('ends the instance after the listeners', () => {
    const instance = running().send({ type: 'cancel' });
    expect([instance.state.status, instance.waitingAt]).toEqual(['active', ['u']]);
    expect(workAll(instance)).toEqual(['u-', 'p-']);
    expect(instance.state.status).toBe('cancelled');
  });

  it('ends it at once the second time', () => {
    expect(running().send({ type: 'cancel' }).send({ type: 'cancel' }).state.status).toBe(
      'cancelled',
    );
  });

  it('runs the listeners of a suspended instance', () => {
    const instance = running().send({ type: 'suspend' }).send({ type: 'cancel' });
    expect([workAll(instance), instance.state.status]).toEqual([['u-', 'p-'], 'cancelled']);
  });

  it('takes over the listeners of an earlier interruption', () => {
    const instance = started(
      camunda7(
        line(user('u', having(execution('end', 'a'), execution('end', 'b')))) + timeout('u'),
      ),
    );
    work(instance.fire('late'), 'a').send({ type: 'cancel' });
    expect([workAll(instance), instance.state.status]).toEqual([['b'], 'cancelled']);
  });

  it('cannot be undone by a modification', () => {
    const modify = { type: 'modify', terminate: [], activate: [{ elementId: 'u' }] };
    expect(running().send({ type: 'cancel' }).try(modify).message).toContain(
      'waits for its listeners',
    );
  });
});

describe('failures', () => {
  it('retry only the listener that failed', () => {
    const instance = started(
      camunda7(
        line(
          job(
            'j',
            having(
              execution('start', note("'a'")),
              execution('start', 'l'),
              execution('start', '${n * 2}'),
            ),
          ),
        ),
      ),
      { trail: '', n: 'text' },
    );
    instance.send({ type: 'failJob', id: jobOn(instance, 'l').id, retries: 0 });
    expect(instance.incidents).toEqual(['j: JOB_OUT_OF_RETRIES']);
    work(instance.resolve('j'), 'l');
    expect(instance.incidents).toEqual(['j: EXPRESSION_FAILED']);
    instance.set({ n: 1 }).resolve('j');
    expect([topicsOf(instance), instance.view.variables.trail]).toEqual([['j'], 'a']);
  });

  it('do not repeat the end listeners when an output mapping is retried', () => {
    const task = job(
      'j',
      having(
        execution('end', 'l'),
        '<camunda:inputOutput><camunda:outputParameter name="y">${x * 2}</camunda:outputParameter></camunda:inputOutput>',
      ),
    );
    const instance = work(started(camunda7(line(task))).complete('j', { x: 'text' }), 'l');
    expect(instance.set({ x: 1 }).resolve('j').state.status).toBe('completed');
  });

  it("refuse an error from Camunda 8's listener, and a denial", () => {
    const instance = started(camunda8(line(job('j', having(zeebe('execution', 'start:a'))))));
    expect(instance.try({ type: 'throwError', id: jobOn(instance, 'a').id, code: 'A' }).code).toBe(
      'LISTENER_CANNOT_THROW',
    );
    expect(instance.try(completion(instance, 'a', { result: { denied: true } })).code).toBe(
      'INVALID_LISTENER_RESULT',
    );
  });

  it('make the error of a process listener an incident', () => {
    const instance = started(camunda7(around('p') + line()));
    instance.send({ type: 'throwError', id: jobOn(instance, 'p+').id, code: 'A' });
    expect(instance.incidents).toEqual(['p: UNCAUGHT_ERROR']);
    expect(workAll(instance.resolve('p'))).toEqual(['p+', 'p-']);
  });
});

describe('repairs', () => {
  it('migrate a running listener, which goes on with the new list and boundary events', () => {
    const version = (id, ...more) =>
      camunda8(line(job(id, having(zeebe('execution', 'start:a', ...more)))) + timeout(id));
    const instance = started(version('j'));
    expect(instance.migrate(version('k', 'start:b'), { j: 'k' })).toBeUndefined();
    expect([...instance.waits.values()]).toMatchObject([{ elementId: 'k', topic: 'a' }]);
    work(work(instance, 'a'), 'b');
    expect([...instance.waits.values()].map(({ kind }) => kind)).toEqual(['timer', 'job']);
  });

  it('refuse to migrate the listener of a flow that is gone', () => {
    const instance = started(
      camunda7(`<startEvent id="s"/>${job('j')}${listened('s', 'j', 'flow')}`),
    );
    expect(
      instance.migrate(camunda7(`<startEvent id="s"/>${job('k')}${flows('s k')}`)).message,
    ).toContain('Map the flow');
  });

  it('run the listeners of the tokens that a modification ends and creates', () => {
    const instance = work(
      started(camunda7(line(user('a', around('a')), job('b', around('b'))))),
      'a+',
    );
    instance.send({
      type: 'modify',
      terminate: [{ elementId: 'a' }],
      activate: [{ elementId: 'b' }],
    });
    expect(
      jobsOf(instance)
        .map(({ topic }) => topic)
        .toSorted(),
    ).toEqual(['a-', 'b+']);
    workAll(instance);
    expect(instance.state.status).toBe('completed');
  });
});

describe('a restart', () => {
  function restarted({ process, state }) {
    const request = { from: process, to: process, mapping: {}, source: state, firstEvents: [] };
    const planned = planRestart(request, { now: NOW, newId: () => '' });
    const { variables, ...beginning } = JSON.parse(JSON.stringify(planned.value));
    return started(process, variables, beginning);
  }

  it('continues at whichever listener was running', () => {
    const body = `${around('p')}<startEvent id="s"/>${listened('s', 'sub', 'flow')}${sub('sub', around('sub') + `<task id="t">${around('t')}</task>`)}`;
    const topics = ['p+', 'flow', 'sub+', 't+', 't-', 'sub-', 'p-'];
    const source = started(camunda7(body));
    for (const [index, topic] of topics.entries()) {
      const instance = restarted(source);
      expect([workAll(instance), instance.state.status]).toEqual([
        topics.slice(index),
        'completed',
      ]);
      work(source, topic);
    }
  });

  it('continues at the listeners of an interruption', () => {
    const source = started(
      camunda7(line(user('u', having(execution('end', 'u-')))) + timeout('u')),
    );
    expect(workAll(restarted(source.fire('late')))).toEqual(['u-', 'after']);
  });

  it('goes back to before a cancellation that waits for listeners', () => {
    const { events } = started(camunda7(line(user('u', having(execution('end', 'u-')))))).send({
      type: 'cancel',
    });
    expect(restartVersionOf({ versionBefore: 4, events }, undefined)).toBe(4);
  });
});
