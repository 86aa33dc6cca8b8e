/** Random models again, now with random modifications, restarts and migrations between the actions. */
import { compileProcesses } from '@millrace/bpmn';
import * as engine from '@millrace/engine';
import { expect, it } from 'vitest';
import { MemoryHost } from '../src';
import { Auditor } from './auditor';
import {
  activeInstances,
  actRandomly,
  completeWaits,
  flags,
  seeded,
  ShuffledDeliveryQueue,
} from './random-actions';
import { withListeners } from './random-listeners';
import { type Random, randomModel } from './random-model';
import { START, value, waitsOf } from './support';

const RUNS = Number(process.env.PROPERTY_RUNS ?? 150);
const FIRST_SEED = Number(process.env.PROPERTY_SEED ?? 1);

/** How often each repair was accepted, so that a test of nothing but refusals cannot pass. */
const accepted = { modify: 0, restart: 0, startAt: 0, migrate: 0, reschedule: 0 };

const stored = (data) => JSON.parse(JSON.stringify(data));
const several = (random: Random, make) => Array.from({ length: random.below(3) }, make);
const contextOf = (host: MemoryHost) => ({ now: host.now, newId: () => 'unused' });

/** The same process, with all its content inside one more sub-process. */
function wrapped(text: string) {
  const content = /(<process id="main"[^>]*>)(.*?)(<\/process>)/s;
  const moved = text.replace(content, '$1<subProcess id="wrapper">$2</subProcess>$3');
  return value(compileProcesses('wrapped.bpmn', moved)).processes[0]!;
}

function modify(host: MemoryHost, random: Random, { state, definition }): void {
  const tokens = [...state.tokens.values()];
  const elementIds = [...definition.model.elements.keys()];
  const terminate = several(random, () => {
    const { id, elementId } = random.pick(tokens);
    return random.below(2) === 0 ? { token: id } : { elementId };
  });
  const activate = several(random, () => ({
    elementId: random.below(3) === 0 ? random.pick(tokens).elementId : random.pick(elementIds),
    scope: random.below(5) === 0 ? random.pick(tokens).id : undefined,
    variables: random.below(4) === 0 ? { local: 1 } : undefined,
  }));
  const before = engine.serializeState(state);
  const result = host.command(state.id, { type: 'modify', terminate, activate });
  if (result.ok) accepted.modify++;
  // A refusal changes nothing, but the host may deliver a delayed message in the same call.
  else if (JSON.parse(before).version === state.version) {
    expect(engine.serializeState(state)).toBe(before);
  }
}

function restart(host: MemoryHost, { state, definition: { model, key } }): void {
  const request = { from: model, to: model, mapping: {}, source: state, firstEvents: [] };
  if (engine.endingSince(state) !== undefined) return;
  value(host.start({ key }, stored(value(engine.planRestart(request, contextOf(host))))));
  accepted.restart++;
}

/** Migrates a copy into the wrapper and back, which must leave every token and wait in its place. */
function migrateThereAndBack(host: MemoryHost, other, { state, definition }): void {
  if (definition.key !== 'main') return;
  const [copy, replayed] = [engine.copyState(state), engine.copyState(state)];
  for (const [from, to] of [
    [definition.model, other],
    [other, definition.model],
  ]) {
    const migration = { definitionId: definition.id, mapping: {} };
    const result = engine.decideMigration(from, to, copy, migration, contextOf(host));
    if (!result.ok) return;
    const effects = stored(result.value.events).flatMap((event) => engine.apply(replayed, event));
    expect(stored(effects)).toEqual(stored(result.value.effects));
    expect(engine.serializeState(engine.copyState(replayed))).toBe(engine.serializeState(copy));
    expect(engine.copyState(copy).heldBytes).toBe(copy.heldBytes);
  }
  const tokensOf = (each) =>
    [...each.tokens.values()]
      .map(({ id, elementId, parent }) => `${id} ${elementId} ${parent?.id}`)
      .sort();
  const workOf = (each) =>
    [...each.waits.values()].filter(({ kind }) => ['job', 'task', 'call'].includes(kind));
  expect([tokensOf(copy), workOf(copy)]).toEqual([tokensOf(state), workOf(state)]);
  accepted.migrate++;
}

function repairRandomly(host: MemoryHost, random: Random, other): void {
  const instances = activeInstances(host);
  if (instances.length === 0) return;
  const instance = random.pick(instances);
  const { model, key } = instance.definition;
  random.pick([
    () => modify(host, random, instance),
    () => modify(host, random, instance),
    () => modify(host, random, instance),
    () => modify(host, random, instance),
    () => restart(host, instance),
    () => migrateThereAndBack(host, other, instance),
    () => {
      const startAt = [random.pick([...model.elements.keys()])];
      if (host.start({ key }, { startAt }).ok) accepted.startAt++;
    },
    () => {
      const timer = waitsOf(host, 'timer').find(({ id }) => id.startsWith(`${instance.state.id}.`));
      const dueAt = host.now + (random.below(90) - 10) * 60_000;
      if (
        timer &&
        host.command(instance.state.id, { type: 'rescheduleTimer', id: timer.id, dueAt }).ok
      ) {
        accepted.reschedule++;
      }
    },
  ])();
}

/** Ends when no instance has recorded an event for a few rounds. */
function runToStandstill(host: MemoryHost): void {
  const progress = () =>
    [...host.instances.keys()]
      .flatMap((id) => host.history(id))
      .filter(({ type }) => !type.startsWith('Variables')).length;
  for (
    let round = 0, idle = 0;
    round < 2000 && idle < 3 && activeInstances(host).length > 0;
    round++
  ) {
    const before = progress();
    const { now } = host;
    completeWaits(host);
    idle = progress() === before && host.now === now ? idle + 1 : 0;
  }
}

function runModel(seed: number): void {
  const random = seeded(seed);
  const plain = randomModel(random);
  const text = seed % 3 === 0 ? withListeners(plain, random) : plain;
  const other = wrapped(text);
  const [auditor, deliveries] = [new Auditor(), new ShuffledDeliveryQueue(random)];
  const host: MemoryHost = new MemoryHost({
    now: START,
    deliveries,
    listener: (id, outcome) => auditor.check(host, id, outcome),
  });
  value(host.deploy([{ name: `seed-${seed}.bpmn`, text }]));
  for (let count = 0; count < 3; count++) {
    value(host.start({ key: 'main' }, { variables: flags(() => random.below(2) === 0) }));
  }
  for (let count = 0; count < 50; count++) {
    if (random.below(2) === 0) actRandomly(host, random);
    else repairRandomly(host, random, other);
  }
  deliveries.delaysMessages = false;
  host.advanceTo(host.now);

  // A modification may leave a join without a branch, but only with a warning. Such instances are cancelled.
  for (let isStalled = true; isStalled;) {
    runToStandstill(host);
    const stalled = activeInstances(host).filter(
      ({ definition, state }) =>
        engine.warningsOfModification(definition.model, state, []).length > 0,
    );
    for (const { state } of stalled) host.command(state.id, { type: 'cancel' });
    isStalled = stalled.length > 0;
  }

  const stuck = activeInstances(host).map(
    ({ definition, state }) => engine.describeInstance(definition.model, state).tokens,
  );
  expect(stuck, text).toEqual([]);
  expect([...host.waits.values()]).toEqual([]);
  expect([...host.clusters.values()].filter(({ status }) => status !== 'terminated')).toEqual([]);
}

it.each(Array.from({ length: RUNS }, (_, index) => FIRST_SEED + index))(
  'model %i replays to its live state after every repair, is stuck only with a warning, and leaves no wait',
  runModel,
);

it('has made every kind of repair', () => {
  for (const count of Object.values(accepted)) expect(count).toBeGreaterThan(RUNS / 5);
});
