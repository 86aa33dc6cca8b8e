import { describe, expect, it } from 'vitest';
import { isBusy } from '../src';
import { Instance, started } from './support/instance';
import {
  boundary,
  extensions,
  flows,
  forEach,
  job,
  line,
  mapping,
  model,
  on,
  script,
  timer,
  user,
  wait,
  when,
} from './support/model';

const numbers = (count) => Array.from({ length: count }, (_, index) => index);
const each = (more = '', options = {}) =>
  forEach(`inputCollection="=items" inputElement="item" ${more}`, options);
const collect = (element) => `outputCollection="results" outputElement="=${element}"`;
const inside = (body, loop = each()) => `<subProcess id="each">${loop}${body}</subProcess>`;
/** Some 300,000 steps of FEEL. */
const SLOW = 'count(for i in 1..50000 return i + 1)';

/** An instance that has run its first slice only. */
function begun(body, variables?) {
  const instance = new Instance(model(body));
  instance.sendOnly({ type: 'start', definitionId: 'd1', variables });
  expect(isBusy(instance.state)).toBe(true);
  return instance;
}

/** Runs the slices that are left, and gives the outcome of each. */
function finish(instance) {
  const slices = [];
  while (instance.nextSlice) {
    const { events, sent } = instance.slice();
    slices.push({ events: events.length, bytes: JSON.stringify([events, sent]).length });
  }
  expect(isBusy(instance.state)).toBe(false);
  return slices;
}

const most = (slices, measure) => Math.max(...slices.map((slice) => slice[measure]));

describe('a large fan-out', () => {
  const body = line(job('a', each(collect('item'))));
  const variables = { items: numbers(6000) };

  it('opens every job, in order, with a bounded number of events in each command', () => {
    const instance = begun(body, variables);
    expect(most(finish(instance), 'events')).toBeLessThan(5100);
    const entered = instance.log.filter((event) => event.index !== undefined);
    expect(entered.map((event) => event.variables.item)).toEqual(variables.items);
    expect(instance.waits.size).toBe(6000);
  });

  it('starts all inner instances before any runs', () => {
    const active = script('a', 'seen', 'numberOfActiveInstances', each(collect('seen')));
    expect(started(line(active), variables).view.variables.results[0]).toBe(6000);
  });

  it('can be cancelled between two slices', () => {
    const instance = begun(body, variables).sendOnly({ type: 'cancel' });
    expect(instance.slice().events).toEqual([]);
    expect([instance.state.status, instance.state.tokens.size]).toEqual(['cancelled', 1]);
  });

  it('stands still while suspended, and then runs one series of slices', () => {
    const instance = begun(body, variables).sendOnly({ type: 'suspend' });
    const outdated = instance.nextSlice;
    expect(instance.sendOnly(outdated).events).toEqual([]);
    instance.sendOnly({ type: 'resume' });
    expect(instance.sendOnly(outdated).events).toEqual([]);
    finish(instance);
    expect(instance.waits.size).toBe(6000);
  });

  it('is interrupted by its boundary event between two slices', () => {
    const late = `${boundary('late', 'a', timer('PT1S'))}${user('b')}${flows('late b')}`;
    expect(begun(body + late, variables).fire('late').waitingAt).toEqual(['b']);
  });

  it('takes the result of a job while others are still to be opened', () => {
    const instance = begun(body, variables).slice();
    expect(isBusy(instance.state)).toBe(true);
    instance.complete('a');
    expect([instance.passed('a'), instance.waits.size]).toEqual([1, 5999]);
  });

  it('refuses a migration until it has opened them', () => {
    const instance = begun(body, variables);
    expect(instance.migrate(body).code).toBe('INSTANCE_BUSY');
    finish(instance);
    expect(instance.migrate(body)).toBeUndefined();
  });

  it('holds an inclusive join back until it has ended', () => {
    const instance = started(
      `<startEvent id="s"/><inclusiveGateway id="fork"/><inclusiveGateway id="join"/>
      <task id="many">${each()}</task><task id="one"/>${user('after')}
      ${flows('s fork many join after', 'fork one join')}`,
      variables,
    );
    expect([instance.waitingAt, instance.passed('many')]).toEqual([['after'], 6000]);
  });
});

describe('a slice ends', () => {
  it('when its expressions have taken many steps', () => {
    const body = line(script('a', 'n', `${SLOW} + item`, each(collect('n'))));
    const instance = begun(body, { items: numbers(40) });
    expect(finish(instance).length).toBeGreaterThan(2);
    expect(instance.view.variables.results).toEqual(numbers(40).map((n) => n + 50_000));
  });

  it('when it has sent much data', () => {
    const call = `<callActivity id="a">${extensions('<zeebe:calledElement processId="q"/>')}${each()}</callActivity>`;
    const instance = begun(line(call), { items: numbers(30), text: 'x'.repeat(1_000_000) });
    expect(most(finish(instance), 'bytes')).toBeLessThan(6_000_000);
    expect(instance.waitingAt).toHaveLength(30);
  });

  it('in the middle of a signal to many subscriptions, whose variables it keeps once', () => {
    const body = line(inside(wait('hear', on('signal', 'A')), each(collect('count(text)'))));
    const instance = started(body, { items: numbers(30) });
    const variables = { text: ['x'.repeat(1_000_000)] };
    instance.sendOnly({ type: 'deliver', subscriptionIds: [...instance.waits.keys()], variables });
    expect(instance.passed('hear')).toBeLessThan(10);
    expect(instance.events.at(-1).payloads).toEqual([variables]);
    finish(instance);
    expect(instance.view.variables.results).toEqual(numbers(30).map(() => 1));
  });

  it('in the middle of checking many conditions', () => {
    const body = line(inside(wait('until', when(`=go and ${SLOW} > 0`))));
    const instance = started(body, { items: numbers(40), go: false });
    instance.sendOnly({ type: 'setVariables', variables: { go: true } });
    expect(instance.passed('until')).toBeLessThan(40);
    finish(instance);
    expect(instance.state.status).toBe('completed');
  });
});

it('finds an endless loop that is longer than a slice, inside a sub-process', () => {
  const ids = numbers(900).map((n) => `t${n}`);
  const ring = ids.map((id) => `<task id="${id}"/>`).join('');
  const body = `<startEvent id="s"/>${ring}${flows(`s ${ids.join(' ')} t0`)}`;
  const instance = started(line(`<subProcess id="sub">${body}</subProcess>`));
  expect(instance.view.incidents).toMatchObject([{ code: 'ENDLESS_LOOP' }]);
  expect(instance.state.version).toBeLessThan(70_000);
});

describe('the variables of an instance', () => {
  const LARGE = 'x'.repeat(4_000_000);
  const full = Object.fromEntries(numbers(16).map((n) => [`v${n}`, LARGE]));

  it('are limited in total, and a refusal leaves the job open', () => {
    const instance = started(line(job('a')), full);
    const variables = { more: LARGE };
    const { id } = instance.waitAt('a');
    expect(instance.try({ type: 'setVariables', variables }).code).toBe('INSTANCE_TOO_LARGE');
    expect(instance.try({ type: 'completeJob', id, variables }).kind).toBe('tooLarge');
    instance.set({ v0: null }).complete('a', variables);
    expect(instance.state.status).toBe('completed');
  });

  it('stop a mapping with an incident that can be resolved after freeing memory', () => {
    const instance = started(line(job('a', extensions(mapping('input', '=v1', 'copy')))), full);
    expect(instance.incidents).toEqual(['a: INSTANCE_TOO_LARGE']);
    expect(instance.set({ v0: null }).resolve('a').waitAt('a').kind).toBe('job');
  });

  it('keep the first message over the limit in an incident, and leave later ones with the sender', () => {
    const body = `${wait('a', on('message', 'A'))}${wait('b', on('message', 'B'))}`;
    const instance = started(body, full).deliver('a', { more: LARGE });
    expect(instance.incidents).toEqual(['a: INSTANCE_TOO_LARGE']);
    const subscriptionIds = [instance.waitAt('b').id];
    const later = { type: 'deliver', subscriptionIds, variables: { small: 1 } };
    expect(instance.try(later).kind).toBe('overloaded');
    instance.set({ v0: null }).resolve('a').send(later);
    expect(instance.view.variables).toMatchObject({ more: LARGE, small: 1 });
  });
});
