import { sha256 } from '@noble/hashes/sha2.js';
import type { FeelFunction, Value } from '../values/value';
import { builtIn, overload } from './define';

const STEPS_PER_DRAW = 100;

/** Numbers from 0 to below 1 that follow from a seed. The seed is asked for at the first draw. */
export function randomFrom(newSeed: () => string): () => number {
  let seed: string | undefined;
  let draws = 0;
  return () => {
    seed ??= newSeed();
    const { buffer, byteOffset } = sha256(new TextEncoder().encode(`${seed} ${draws++}`));
    return Number(new DataView(buffer, byteOffset).getBigUint64(0) >> 11n) / 2 ** 53;
  };
}

function uuid(random: () => number): string {
  const digits = (count: number): string =>
    Math.floor(random() * 16 ** count)
      .toString(16)
      .padStart(count, '0');
  const variant = (8 + Math.floor(random() * 4)).toString(16);
  return `${digits(8)}-${digits(4)}-4${digits(3)}-${variant}${digits(3)}-${digits(12)}`;
}

function drawing(name: string, draw: (random: () => number) => Value): FeelFunction {
  return builtIn(
    name,
    overload([], (_, evaluation) => {
      const { random } = evaluation;
      // This also keeps the compiler from treating the call as a constant.
      if (!random) return evaluation.fail(`${name}() cannot be used here`);
      return draw(() => {
        evaluation.spend(STEPS_PER_DRAW);
        return random();
      });
    }),
  );
}

/** Camunda's additions. */
export const randomFunctions = [drawing('uuid', uuid), drawing('random number', (next) => next())];
