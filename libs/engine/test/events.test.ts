import { describe, expect, it } from 'vitest';
import { startTriggers } from '../src';
import { Instance, NOW, started } from './support/instance';
import {
  boundary,
  emit,
  extensions,
  flows,
  job,
  line,
  mapping,
  model,
  on,
  timer,
  user,
  wait,
  when,
} from './support/model';

const HOUR = 3_600_000;

describe('a timer', () => {
  it.each([
    ['timeDuration', '=delay', { delay: 'PT2H' }],
    ['timeDuration', '${delay}', { delay: { $duration: 'PT2H' } }],
    ['timeDuration', 'duration("PT1H") * 2', {}],
    ['timeDate', '=now() + duration("PT2H")', {}],
    ['timeDate', '=date and time("2030-01-07T12:00:00@Europe/Berlin")', {}],
  ])('takes a %s from %s', (form, value, variables) => {
    const instance = started(line(wait('w', timer(value, form))), variables);
    expect(instance.waitAt('w').dueAt).toBe(NOW + 2 * HOUR);
  });

  it('that cannot be set opens nothing of its activity, and says which event it is', () => {
    const events = boundary('m', 'a', on('message', 'A')) + boundary('t', 'a', timer('=delay'));
    const instance = started(line(job('a')) + events);
    expect(instance.waits.size).toBe(1);
    expect(instance.view.incidents[0].message).toContain('"t"');
    expect(instance.set({ delay: 'PT1H' }).resolve('a').waits.size).toBe(3);
  });

  it('in a cycle fires once for all that it missed', () => {
    const instance = started(
      line(job('a')) + boundary('t', 'a', timer('R/PT1H', 'timeCycle'), false),
    );
    instance.now += 5.5 * HOUR;
    instance.fire('t');
    expect([instance.passed('t'), instance.waitAt('t').dueAt]).toEqual([1, NOW + 6 * HOUR]);
  });
});

describe('a condition', () => {
  it('raises no incident before its variables are set, but does for a wrong type', () => {
    const instance = started(line(wait('w', when('a + b > 2'))), { a: 1 });
    expect(instance.incidents).toEqual([]);
    expect(instance.set({ b: 'x' }).set({ b: 'y' }).incidents).toEqual(['w: EXPRESSION_FAILED']);
    expect(instance.set({ b: 2 }).state.status).toBe('completed');
  });
});

describe('a parallel multiple event', () => {
  it('on a boundary fires each time that all its triggers have occurred', () => {
    const both = `<boundaryEvent id="b" attachedToRef="a" cancelActivity="false" parallelMultiple="true">
      ${on('message', 'A')}${when('ready')}</boundaryEvent>`;
    const instance = started(line(job('a')) + both).deliver('b');
    expect(instance.passed('b')).toBe(0);
    expect(instance.set({ ready: true }).passed('b')).toBe(1);
    expect(instance.deliver('b').passed('b')).toBe(1);
    expect(instance.set({ ready: false }).set({ ready: true }).passed('b')).toBe(2);
  });
});

describe('a throw event', () => {
  it('sends its inputs along, under the business key', () => {
    const inputs = extensions(mapping('input', '=n + 1', 'total'));
    const instance = started(
      line(emit('e', inputs + on('message', 'A'))),
      { n: 1 },
      { businessKey: 'k' },
    );
    expect(instance.sent[0].message).toMatchObject({
      name: 'A',
      key: 'k',
      variables: { total: 2 },
    });
  });

  it('with a topic is a job', () => {
    const definition = '<messageEventDefinition camunda:type="external" camunda:topic="mail"/>';
    const instance = started(line(emit('e', definition)));
    expect([instance.waitAt('e').topic, instance.sent]).toEqual(['mail', []]);
    expect(instance.complete('e').state.status).toBe('completed');
  });
});

describe('the start of a process', () => {
  const starts = `<startEvent id="t">${timer('=now() + duration("PT1H")', 'timeDate')}</startEvent>
    <startEvent id="either">${on('signal', 'A')}${on('message', 'B')}</startEvent>
    <eventBasedGateway id="g" instantiate="true"/>${wait('m', on('message', 'A'))}${user('u')}
    ${flows('g m u')}`;

  it('lists every trigger', () => {
    expect(startTriggers(model(starts), NOW)).toMatchObject([
      { elementId: 't', topic: 'timer', schedule: { kind: 'date', at: NOW + HOUR } },
      { elementId: 'either', topic: 'signal', name: 'A' },
      { elementId: 'either', topic: 'message', name: 'B' },
      { elementId: 'm', topic: 'message', name: 'A' },
    ]);
  });

  it('after an instantiating gateway does not wait for its event again', () => {
    expect(started(starts, {}, { startEventId: 'm' }).waitingAt).toEqual(['u']);
  });

  it('by hand needs a plain start event', () => {
    const instance = new Instance(model(starts));
    expect(instance.try({ type: 'start', definitionId: 'd1' }).code).toBe('NO_PLAIN_START');
  });
});
