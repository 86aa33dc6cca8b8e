import { describeInstance } from '@millrace/engine';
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
import { randomModel } from './random-model';
import { START, value } from './support';

/** Raise it, or set another first seed, to search further. */
const RUNS = Number(process.env.PROPERTY_RUNS ?? 200);
const FIRST_SEED = Number(process.env.PROPERTY_SEED ?? 1);

/** An uncaught error that ends only its branch can leave a join waiting, as it does in Camunda 7. */
function cancelThoseWithEndedBranches(host: MemoryHost): void {
  for (const { state, definition } of activeInstances(host)) {
    const count = (type) => host.history(state.id).filter((event) => event.type === type).length;
    const endsBranch = definition.model.rules.uncaughtError === 'endsBranch';
    if (endsBranch && count('ErrorThrown') > count('ErrorCaught')) {
      host.command(state.id, { type: 'cancel' });
    }
  }
}

function runModel(seed: number, hasListeners = false): void {
  const random = seeded(seed);
  const plain = randomModel(random);
  const text = hasListeners ? withListeners(plain, random) : plain;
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
  for (let count = 0; count < 50; count++) actRandomly(host, random);

  deliveries.delaysMessages = false;
  host.advanceTo(host.now);
  cancelThoseWithEndedBranches(host);
  for (let round = 0; round < 1000 && activeInstances(host).length > 0; round++) {
    completeWaits(host);
  }

  const stuck = activeInstances(host).map(
    ({ definition, state }) => describeInstance(definition.model, state).tokens,
  );
  expect(stuck, text).toEqual([]);
  expect([...host.waits.values()]).toEqual([]);
  expect([...host.clusters.values()].filter(({ status }) => status !== 'terminated')).toEqual([]);
}

it.each(Array.from({ length: RUNS }, (_, index) => FIRST_SEED + index))(
  'model %i replays to its live state after every command, never gets stuck, and leaves no wait',
  (seed) => runModel(seed),
);

it.each(Array.from({ length: RUNS / 2 }, (_, index) => FIRST_SEED + index))(
  'model %i does so too with listeners, in a dialect of Camunda',
  (seed) => runModel(seed, true),
);
