import { times } from '../support/eventually';
import { draw } from '../support/seeded';
import { databaseFaults } from './faults/database-faults';
import { failoverFaults } from './faults/failover-faults';
import type { Fault } from './faults/fault';
import { natsFaults } from './faults/nats-faults';
import { replicaFaults } from './faults/replica-faults';

export const allFaults = [...replicaFaults, ...natsFaults, ...databaseFaults, ...failoverFaults];

/** `names` has commas between. Without it, all kinds. */
export function faultsNamed(names?: string): Fault[] {
  if (!names) return allFaults;
  return names.split(',').map((name) => {
    const fault = allFaults.find((each) => each.name === name);
    if (fault) return fault;
    const known = allFaults.map((each) => each.name).join(', ');
    throw new Error(`There is no fault "${name}". There are: ${known}.`);
  });
}

/**
 * Without a count, each kind once. With one, the kinds by their weights: every stretch as long as
 * the sum of the weights has each kind exactly that often.
 */
export function schedule(kinds: Fault[], seed: number, count?: number): Fault[] {
  if (count === undefined) return shuffled(kinds, seed, 0);
  const weighted = kinds.flatMap((kind) => times(kind.weight, () => kind));
  const stretches = times(Math.ceil(count / weighted.length), (n) => shuffled(weighted, seed, n));
  return stretches.flat().slice(0, count);
}

function shuffled(faults: Fault[], seed: number, stretch: number): Fault[] {
  return faults
    .map((fault, index) => ({ fault, place: draw(seed, 'order', stretch, index) }))
    .sort((a, b) => a.place - b.place)
    .map(({ fault }) => fault);
}
