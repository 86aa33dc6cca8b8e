import { sha256 } from '@noble/hashes/sha2.js';
import { utf8ToBytes } from '@noble/hashes/utils.js';
import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64';
import { xoroshiro128plusFromState } from 'pure-rand/generator/xoroshiro128plus';
import { RunFault } from '../findings';
import type { Distribution } from '../settings/distribution';
import type { Field, Timed } from '../settings/settings';
import { DAY_SECONDS, SECOND } from '../time/units';
import { samplerOf, type Uniform } from './samplers';
import { pick, totalWeight } from './weights';

/**
 * `stream` names the seed, the process, the element and the purpose. Each stream has its own random
 * numbers, so draws are not correlated, and changing one setting leaves the other draws unchanged.
 */
export type Drawn<T> = T & { stream: string };

export type FieldValue = string | number | boolean;

const MAX_YEARS = 1000;
const MAX_SECONDS = MAX_YEARS * 365 * DAY_SECONDS;
/** Makes 4.35 min count as 261 s, although 4.35 * 60 is slightly less in floating point. */
const ROUNDING = 1e-7;

/** All the random number streams of one run. */
export class RandomStreams {
  private readonly sources = new Map<string, Uniform>();
  private readonly samplers = new Map<string, () => number | string>();

  constructor(readonly run: number) {}

  uniform(stream: string): number {
    return this.sourceOf(stream)();
  }

  /** Draws a time in milliseconds, rounded down to whole seconds. 0 without a distribution. */
  time(timed: Drawn<Timed> | undefined): number {
    if (!timed) return 0;
    const seconds = Number(this.draw(timed)) * timed.unitSeconds;
    if (seconds <= MAX_SECONDS) return Math.max(Math.floor(seconds + ROUNDING), 0) * SECOND;
    throw new RunFault(
      timed.place,
      `A time of over ${MAX_YEARS} years was drawn. Check the numbers and the unit.`,
    );
  }

  value(field: Drawn<Field>): FieldValue {
    const value = this.draw(field);
    switch (field.type) {
      case 'long':
        return Math.round(Number(value)) + 0;
      case 'double':
        return Number(value);
      case 'string':
        return String(value);
      case 'boolean':
        return !/^false$/i.test(String(value)) && Number(value) !== 0;
    }
  }

  private draw({ stream, distribution }: Drawn<{ distribution: Distribution }>): number | string {
    let sampler = this.samplers.get(stream);
    if (!sampler) this.samplers.set(stream, (sampler = this.samplerOf(distribution, stream)));
    return sampler();
  }

  private samplerOf(distribution: Distribution, stream: string): () => number | string {
    const source = this.sourceOf(stream);
    if (distribution.type !== 'choice') {
      return samplerOf(distribution.type, distribution.parameters, source);
    }
    const { choices } = distribution;
    const total = totalWeight(choices);
    return () => pick(choices, source() * total)?.value ?? '';
  }

  private sourceOf(stream: string): Uniform {
    const known = this.sources.get(stream);
    if (known) return known;
    const hash = new DataView(sha256(utf8ToBytes(`${this.run}/${stream}`)).buffer);
    const generator = xoroshiro128plusFromState([0, 4, 8, 12].map((at) => hash.getInt32(at)));
    const source = (): number => uniformFloat64(generator);
    this.sources.set(stream, source);
    return source;
  }
}
