import type { Evaluation } from '../evaluation';
import { isSame } from '../operators/comparison';
import { FeelDate, FeelDateTime } from '../temporal';
import { callFunction } from '../values/function';
import { isNumber } from '../values/number';
import { weigh } from '../values/size';
import { kindOf } from '../values/type';
import { type FeelFunction, isContext, isList, type FeelList, type Value } from '../values/value';
import {
  anything,
  builtIn,
  callable,
  overload,
  indexFor,
  items,
  list,
  nullable,
  number,
  optional,
  unmetered,
  toInteger,
  type BuiltInResult,
} from './define';

/** Equal values have the same hash, and different values rarely do. */
function hash(value: Value): string {
  if (isList(value)) return `[${value.map(hash).join()}]`;
  if (isContext(value)) {
    const entries = [...value].map(([name, entry]) => `${name}:${hash(entry)}`);
    return `{${entries.sort().join()}}`;
  }
  if (value instanceof FeelDateTime) return String(value.epochMillis);
  const isPlain = typeof value !== 'object' || isNumber(value) || value instanceof FeelDate;
  return isPlain ? String(value) : kindOf(value);
}

/** The values in order of first appearance, each with how often it appears. */
function tally(values: FeelList, evaluation: Evaluation): { value: Value; count: number }[] {
  evaluation.spend(2 * weigh(values));
  const distinct: { value: Value; count: number }[] = [];
  const buckets = new Map<string, typeof distinct>();
  for (const value of values) {
    const key = hash(value);
    const bucket = buckets.get(key) ?? [];
    buckets.set(key, bucket);
    evaluation.spend(bucket.length);
    let entry = bucket.find((each) => isSame(each.value, value, evaluation));
    if (!entry) {
      entry = { value, count: 0 };
      bucket.push(entry);
      distinct.push(entry);
    }
    entry.count++;
  }
  return distinct;
}

function distinctValues(values: FeelList, evaluation: Evaluation): FeelList {
  return tally(values, evaluation).map(({ value }) => value);
}

function duplicateValues(values: FeelList, evaluation: Evaluation): FeelList {
  return tally(values, evaluation).flatMap(({ value, count }) => (count > 1 ? [value] : []));
}

function concatenate(lists: FeelList, evaluation: Evaluation): FeelList | null {
  if (lists.includes(null)) return null;
  for (const each of lists) evaluation.spend(isList(each) ? each.length : 1);
  return lists.flatMap((each) => each);
}

function flatten(values: FeelList, into: Value[] = []): FeelList {
  for (const value of values) {
    if (isList(value)) flatten(value, into);
    else into.push(value);
  }
  return into;
}

/**
 * Defines a function whose arguments are all lists. Unlike in `sum`, a single list is not spread
 * into arguments: `concatenate([[1], [2]])` changes nothing.
 */
function ofLists(name: string, compute: typeof concatenate): FeelFunction {
  const one = overload([list('list')], ([only], evaluation) => compute([only], evaluation));
  const many = overload([items('list')], ([lists], evaluation) => compute(lists, evaluation));
  const named = overload([list('lists')], ([lists], evaluation) => compute(lists, evaluation));
  return builtIn(name, one, many, named);
}

function sort(values: FeelList, precedes: FeelFunction, evaluation: Evaluation): BuiltInResult {
  let isValid = true;
  const comesFirst = (a: Value, b: Value): boolean => {
    const answer = callFunction(precedes, [a, b], evaluation);
    isValid &&= typeof answer === 'boolean';
    return answer === true;
  };
  const sorted = values.toSorted((a, b) => (comesFirst(a, b) ? -1 : Number(comesFirst(b, a))));
  return isValid ? sorted : undefined;
}

function replaceMatches(
  values: FeelList,
  match: FeelFunction,
  newItem: Value,
  evaluation: Evaluation,
): BuiltInResult {
  const answers = values.map((item) => callFunction(match, [item, newItem], evaluation));
  if (answers.some((answer) => typeof answer !== 'boolean')) return undefined;
  return values.map((item, index) => (answers[index] ? newItem : item));
}

function partition(values: FeelList, size: number): BuiltInResult {
  if (size < 1) return undefined;
  const parts: FeelList[] = [];
  for (let start = 0; start < values.length; start += size) {
    parts.push(values.slice(start, start + size));
  }
  return parts;
}

export const listFunctions = [
  builtIn(
    'list contains',
    overload([list('list'), anything('element')], ([values, element], evaluation) =>
      values.some((value) => isSame(value, element, evaluation)),
    ),
  ),
  builtIn(
    'index of',
    overload([list('list'), anything('match')], ([values, match], evaluation) =>
      values.flatMap((value, index) => (isSame(value, match, evaluation) ? [index + 1] : [])),
    ),
  ),
  builtIn(
    'sublist',
    overload(
      [list('list'), number('start position'), optional(nullable(number('length')))],
      ([values, position, length]) => {
        const start = indexFor(position, values.length);
        const count = toInteger(length ?? Infinity);
        return start === undefined || count < 0 ? undefined : values.slice(start, start + count);
      },
    ),
  ),
  builtIn(
    'append',
    overload([list('list'), anything('item')], ([values, item]) => [...values, item]),
    overload([list('list'), items('items')], ([values, added]) => [...values, ...added]),
  ),
  ofLists('concatenate', concatenate),
  ofLists('union', (lists, evaluation) => {
    const all = concatenate(lists, evaluation);
    return all && distinctValues(all, evaluation);
  }),
  builtIn(
    'insert before',
    overload(
      [list('list'), number('position'), anything('newItem')],
      ([values, position, item]) => {
        const index = indexFor(position, values.length);
        return index === undefined ? undefined : values.toSpliced(index, 0, item);
      },
    ),
  ),
  builtIn(
    'remove',
    overload([list('list'), number('position')], ([values, position]) => {
      const index = indexFor(position, values.length);
      return index === undefined ? undefined : values.toSpliced(index, 1);
    }),
  ),
  builtIn(
    'list replace',
    overload(
      [list('list'), number('position'), anything('newItem')],
      ([values, position, item]) => {
        const index = indexFor(position, values.length);
        return index === undefined ? undefined : values.with(index, item);
      },
    ),
    overload([list('list'), callable('match'), anything('newItem')], (args, evaluation) =>
      replaceMatches(...args, evaluation),
    ),
  ),
  builtIn(
    'reverse',
    overload([list('list')], ([values]) => values.toReversed()),
  ),
  builtIn(
    'distinct values',
    overload([list('list')], ([values], evaluation) => distinctValues(values, evaluation)),
  ),
  builtIn(
    'flatten',
    overload([list('list')], ([values], evaluation) => {
      evaluation.spend(weigh(values));
      return flatten(values);
    }),
  ),
  builtIn(
    'sort',
    overload([list('list'), callable('precedes')], (args, evaluation) => sort(...args, evaluation)),
  ),

  // Camunda's additions.
  builtIn(
    'duplicate values',
    overload([list('list')], ([values], evaluation) => duplicateValues(values, evaluation)),
  ),
  builtIn(
    'is empty',
    overload([unmetered(list('list'))], ([values]) => values.length === 0),
  ),
  builtIn(
    'partition',
    overload([list('list'), number('size')], ([values, size]) =>
      partition(values, toInteger(size)),
    ),
  ),
];
