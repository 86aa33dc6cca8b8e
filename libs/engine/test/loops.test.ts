import { describe, expect, it } from 'vitest';
import { decide, initialState, visibleVariables } from '../src';
import { NOW, started } from './support/instance';
import {
  boundary,
  flow,
  flows,
  forEach,
  job,
  line,
  model,
  on,
  script,
  user,
} from './support/model';

const COLLECT =
  'inputCollection="=items" inputElement="item" outputCollection="out" outputElement="=r"';

/** Without the checks of `started`, which would take longer than the run. */
function runToRest(body, variables = {}) {
  const state = initialState('i');
  const process = model(body);
  const events = [];
  const commands = [{ type: 'start', definitionId: 'd1', variables }];
  for (const command of commands) {
    const outcome = decide(process, state, command, { now: NOW, newId: () => 'x' }).value;
    events.push(...outcome.events);
    commands.push(...outcome.effects.flatMap((effect) => effect.dispatch?.command ?? []));
  }
  return { state, events, incidents: events.filter((each) => each.type === 'IncidentRaised') };
}

describe('a multi-instance activity', () => {
  it('reads its collection once', () => {
    const instance = started(line(job('a', forEach(COLLECT, { sequential: true }))), {
      items: [1, 2],
    });
    instance.set({ items: [] }).complete('a', { r: 'x' });
    expect(visibleVariables(instance.state, instance.waitAt('a').id)).toMatchObject({
      item: 2,
      loopCounter: 2,
    });
    expect(instance.complete('a', { r: 'y' }).view.variables).toEqual({
      items: [],
      out: ['x', 'y'],
    });
  });

  it('stops at its completion condition, and leaves the other places empty', () => {
    const inner = '<completionCondition>${nrOfCompletedInstances == 2}</completionCondition>';
    const instance = started(line(job('a', forEach(COLLECT, { inner }))), { items: [1, 2, 3] });
    instance.complete('a', { r: 1 }).complete('a', { r: 2 });
    expect([instance.passed('a'), instance.view.variables.out]).toEqual([2, [1, 2, null]]);
  });

  it('has one incident if its collection is not a list, or too long', () => {
    const instance = started(line(job('a', forEach(COLLECT))), { items: 'abc' });
    expect(instance.incidents).toEqual(['a: UNSUITABLE_VALUE']);
    const many =
      '<multiInstanceLoopCharacteristics><loopCardinality>100001</loopCardinality></multiInstanceLoopCharacteristics>';
    expect(started(line(job('a', many))).incidents).toEqual(['a: TOO_MANY_INSTANCES']);
  });

  it.each([
    ['behavior="None" noneBehaviorEventRef="done"', 3],
    ['behavior="One" oneBehaviorEventRef="done"', 1],
  ])('with %s throws to its boundary', (behavior, times) => {
    const loop = `<multiInstanceLoopCharacteristics ${behavior}><loopCardinality>3</loopCardinality>
      </multiInstanceLoopCharacteristics>`;
    const body = line(`<task id="a">${loop}</task>`) + boundary('b', 'a', on('signal', 'A'), false);
    const process = model(body, '<signalEventDefinition id="done" signalRef="signalA"/>');
    expect(started(process).passed('b')).toBe(times);
  });

  it.each([false, true])('of 10,000 scripts runs to its end (sequential: %s)', (sequential) => {
    const items = Array.from({ length: 10_000 }, (_, index) => index);
    const { state } = runToRest(
      line(script('a', 'r', 'item * 2', forEach(COLLECT, { sequential }))),
      { items },
    );
    expect(state.status).toBe('completed');
    expect(visibleVariables(state).out).toEqual(items.map((item) => item * 2));
  });

  it('of 5,000 sub-processes may have a short loop in each', () => {
    const loop = '<standardLoopCharacteristics loopMaximum="8"/>';
    const sub = `<subProcess id="s">${forEach('inputCollection="=items"')}<task id="t">${loop}</task></subProcess>`;
    expect(runToRest(line(sub), { items: new Array(5000).fill(0) }).state.status).toBe('completed');
  });
});

describe('a loop that never waits', () => {
  const circle = (
    element,
  ) => `<startEvent id="s"/>${element}<exclusiveGateway id="g" default="g_u"/>
    ${user('u')}${flows('s a g u')}${flow('g', 'a', 'again')}`;

  it('ends in one incident, and goes on once that is resolved', () => {
    const { state, incidents, events } = runToRest(circle('<task id="a"/>'), { again: true });
    expect(incidents).toMatchObject([{ code: 'ENDLESS_LOOP' }]);
    expect(events.length).toBeLessThan(50_000);

    const process = model(circle('<task id="a"/>'));
    const context = { now: NOW, newId: () => 'x' };
    decide(process, state, { type: 'setVariables', variables: { again: false } }, context);
    const resolved = decide(
      process,
      state,
      { type: 'resolveIncident', id: incidents[0].incidentId },
      context,
    );
    expect(resolved.value.events.at(-1)).toMatchObject({ type: 'TaskCreated', elementId: 'u' });
  });

  it.each([
    [
      'a standard loop',
      line(
        '<task id="a"><standardLoopCharacteristics><loopCondition>true</loopCondition></standardLoopCharacteristics></task>',
      ),
    ],
    [
      'a multi-instance activity',
      circle(`<task id="a">${forEach('inputCollection="=for i in 1..500 return i"')}</task>`),
    ],
    [
      'a fork',
      `<startEvent id="s"/><task id="a"/><task id="b"/><task id="c"/>${flows('s a b a', 'a c a')}`,
    ],
    ['a growing list', circle(script('a', 'list', 'append(list, "some text")'))],
    ['a doubling string', circle(script('a', 'text', 'text + text'))],
    ['a deepening value', circle(script('a', 'list', '[list]'))],
  ])('is stopped with %s in it, before the log is large', (_, body) => {
    const { incidents, events } = runToRest(body, { again: true, list: [], text: 'ab' });
    expect(incidents.length).toBeGreaterThan(0);
    expect(JSON.stringify(events).length).toBeLessThan(15_000_000);
  });

  it('raises no incident if it ends by itself after thousands of rounds', () => {
    const counting = circle(script('a', 'n', 'n + 1')).replace('again', 'n < 5000');
    expect(runToRest(counting, { n: 0 }).incidents).toEqual([]);
  });
});
