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
import { randomModel } from './random-model';
import { START, value } from './support';

/** Raise it, or set another first seed, to search further. */
const RUNS = Number(process.env.PROPERTY_RUNS ?? 200);
const FIRST_SEED = Number(process.env.PROPERTY_SEED ?? 1);

function runModel(seed: number): void {
  const random = seeded(seed);
  const text = randomModel(random);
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
  runModel,
);
