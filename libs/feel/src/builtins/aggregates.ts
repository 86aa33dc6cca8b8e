import type { Evaluation } from '../evaluation';
import { COST, costOf } from '../operators/arithmetic';
import { order } from '../operators/comparison';
import {
  addNumbers,
  compareNumbers,
  Decimal128,
  divideNumbers,
  fromDecimal,
  isNumber,
  multiplyNumbers,
  toDecimal,
  type FeelNumber,
} from '../values/number';
import { weigh } from '../values/size';
import type { FeelFunction } from '../values/value';
import { builtIn, overload, items, list, unmetered, type BuiltInResult } from './define';

type Numbers = readonly FeelNumber[];

/** A function of a list of numbers. A null among them makes it null, as in arithmetic. */
function statistic(
  name: string,
  compute: (numbers: Numbers, evaluation: Evaluation) => BuiltInResult,
): FeelFunction {
  return builtIn(
    name,
    overload([items('list')], ([values], evaluation) => {
      if (values.every(isNumber)) return compute(values, evaluation);
      return values.every((value) => value === null || isNumber(value)) ? null : undefined;
    }),
  );
}

function reduce(
  numbers: Numbers,
  operation: typeof addNumbers,
  evaluation: Evaluation,
): FeelNumber | null | undefined {
  let result = numbers[0] ?? null;
  for (let index = 1; index < numbers.length && result !== null; index++) {
    const operand = numbers[index] ?? 0;
    evaluation.spend(Math.max(costOf(result), costOf(operand)));
    result = operation(result, operand);
    if (result === null) return undefined;
  }
  return result;
}

function mean(numbers: Numbers, evaluation: Evaluation): FeelNumber | null | undefined {
  const total = reduce(numbers, addNumbers, evaluation);
  evaluation.spend(COST.decimal);
  return isNumber(total) ? divideNumbers(total, numbers.length) : total;
}

function sorted(numbers: Numbers, evaluation: Evaluation): Numbers {
  evaluation.spend(weigh(numbers) * Math.ceil(Math.log2(numbers.length + 1)));
  return numbers.toSorted(compareNumbers);
}

function median(numbers: Numbers, evaluation: Evaluation): BuiltInResult {
  const middle = (numbers.length - 1) / 2;
  const central = sorted(numbers, evaluation).slice(Math.floor(middle), Math.ceil(middle) + 1);
  return mean(central, evaluation);
}

/** The sample standard deviation, which needs at least two values. */
function stddev(numbers: Numbers, evaluation: Evaluation): BuiltInResult {
  if (numbers.length < 2) return null;
  evaluation.spend(COST.power + weigh(numbers) * 2 * COST.decimal);
  const average = mean(numbers, evaluation);
  if (!isNumber(average)) return average;
  let squares = new Decimal128(0);
  for (const each of numbers) squares = squares.plus(toDecimal(each).minus(average).toPower(2));
  return fromDecimal(squares.dividedBy(numbers.length - 1).sqrt()) ?? undefined;
}

function mode(numbers: Numbers, evaluation: Evaluation): BuiltInResult {
  let modes: FeelNumber[] = [];
  let longest = 0;
  let run = 0;
  let previous: FeelNumber | undefined;
  for (const each of sorted(numbers, evaluation)) {
    run = previous !== undefined && compareNumbers(each, previous) === 0 ? run + 1 : 1;
    if (run > longest) [modes, longest] = [[], run];
    if (run === longest) modes.push(each);
    previous = each;
  }
  return modes;
}

function extreme(name: string, direction: number): FeelFunction {
  return builtIn(
    name,
    overload([items('list')], ([values], evaluation) => {
      let best = values[0] ?? null;
      for (const value of values) {
        const sign = order(value, best, evaluation);
        if (sign === null) return null;
        if (sign === direction) best = value;
      }
      return best;
    }),
  );
}

function quantifier(name: string, decisive: boolean): FeelFunction {
  return builtIn(
    name,
    overload([items('list')], ([values]) => {
      if (values.includes(decisive)) return decisive;
      if (values.some((value) => value !== null && value !== !decisive)) return undefined;
      return values.includes(null) ? null : !decisive;
    }),
  );
}

export const aggregateFunctions = [
  builtIn(
    'count',
    overload([unmetered(list('list'))], ([values]) => values.length),
  ),
  extreme('min', -1),
  extreme('max', 1),
  statistic('sum', (numbers, evaluation) => reduce(numbers, addNumbers, evaluation)),
  statistic('product', (numbers, evaluation) => reduce(numbers, multiplyNumbers, evaluation)),
  statistic('mean', mean),
  statistic('median', median),
  statistic('stddev', stddev),
  statistic('mode', mode),
  quantifier('all', false),
  quantifier('any', true),

  // Their names in DMN 1.1.
  quantifier('and', false),
  quantifier('or', true),
];
