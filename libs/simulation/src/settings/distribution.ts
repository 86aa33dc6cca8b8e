import { totalWeight } from '../random/weights';
import { isNumber } from './value';

/** The parameters of each distribution, in the order in which the YAML form takes them. */
export const PARAMETERS = {
  constant: ['constantValue'],
  uniform: ['lower', 'upper'],
  triangular: ['lower', 'peak', 'upper'],
  normal: ['mean', 'standardDeviation'],
  exponential: ['mean'],
  erlang: ['order', 'mean'],
  poisson: ['mean'],
  binomial: ['probability', 'amount'],
} as const;

export type Family = keyof typeof PARAMETERS;

export interface Choice {
  value: string;
  weight: number;
}

export type Distribution =
  { type: Family; parameters: number[] } | { type: 'choice'; choices: Choice[] };

export function isFamily(name: string): name is Family {
  return Object.hasOwn(PARAMETERS, name);
}

export function isNumeric(distribution: Distribution): boolean {
  return (
    distribution.type !== 'choice' || distribution.choices.every(({ value }) => isNumber(value))
  );
}

export function meanOf(distribution: Distribution): number {
  if (distribution.type === 'choice') {
    const { choices } = distribution;
    const weighted = choices.reduce((sum, { value, weight }) => sum + Number(value) * weight, 0);
    return weighted / totalWeight(choices);
  }
  const [first = 0, second = 0, third = 0] = distribution.parameters;
  switch (distribution.type) {
    case 'uniform':
      return (first + second) / 2;
    case 'triangular':
      return (first + second + third) / 3;
    case 'erlang':
      return second;
    case 'binomial':
      return first * second;
    default:
      return first;
  }
}

/** Returns an error message with a remedy if the distribution is invalid. */
export function checkDistribution(distribution: Distribution): string | undefined {
  if (distribution.type === 'choice') {
    const { choices } = distribution;
    if (choices.some(({ weight }) => weight < 0)) return 'A weight is negative. Use 0 or more.';
    if (choices.some(({ weight }) => weight > 0)) return undefined;
    return 'No value can be drawn. Give at least one a weight above 0.';
  }
  const [first = 0, second = 0, third = 0] = distribution.parameters;
  const unless = (holds: boolean, problem: string): string | undefined =>
    holds ? undefined : problem;
  switch (distribution.type) {
    case 'constant':
      return undefined;
    case 'uniform':
      return unless(first <= second, 'The lower bound is above the upper. Swap them.');
    case 'triangular':
      return unless(
        first <= second && second <= third,
        'The peak is not between the bounds. Give lower, peak and upper in rising order.',
      );
    case 'normal':
      return unless(second >= 0, 'The standard deviation is negative. Use 0 or more.');
    case 'exponential':
    case 'poisson':
      return unless(first >= 0, 'The mean is negative. Use 0 or more.');
    case 'erlang':
      return unless(
        Number.isSafeInteger(first) && first >= 1 && second >= 0,
        'Give a whole order of 1 or more, and a mean of 0 or more.',
      );
    case 'binomial':
      return unless(
        first >= 0 && first <= 1 && Number.isSafeInteger(second) && second >= 0,
        'Give a probability from 0 to 1, and a whole amount of 0 or more.',
      );
  }
}
