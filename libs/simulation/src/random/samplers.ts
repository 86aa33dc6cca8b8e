import {
  randomBinomial,
  randomExponential,
  randomGamma,
  randomNormal,
  randomPoisson,
  randomUniform,
} from 'd3-random';
import type { Family } from '../settings/distribution';

/** Gives numbers from 0 up to, but not including, 1. */
export type Uniform = () => number;

export function samplerOf(
  family: Family,
  parameters: readonly number[],
  source: Uniform,
): () => number {
  const [first = 0, second = 0, third = 0] = parameters;
  switch (family) {
    case 'constant':
      return () => first;
    case 'uniform':
      return randomUniform.source(source)(first, second);
    case 'triangular':
      return () => triangular(first, second, third, source());
    case 'normal':
      return randomNormal.source(source)(first, second);
    case 'exponential':
      return randomExponential.source(source)(1 / first);
    case 'erlang':
      return randomGamma.source(source)(first, second / first);
    case 'poisson':
      return randomPoisson.source(source)(first);
    case 'binomial':
      return randomBinomial.source(source)(second, first);
  }
}

/** The inverse of the triangular distribution function. */
function triangular(lower: number, peak: number, upper: number, share: number): number {
  const width = upper - lower;
  if (share * width < peak - lower) return lower + Math.sqrt(share * width * (peak - lower));
  return upper - Math.sqrt((1 - share) * width * (upper - peak));
}
