/** The methods and properties that values have without any Java code. */
import {
  describeValue,
  type Evaluation,
  isContext,
  isList,
  isNumber,
  isSame,
  property,
  type Value,
  weigh,
} from '@millrace/feel';
import { toInteger, toNumber, toText } from '../coercion';
import { JuelFailure } from '../failure';
import { isEmpty, order } from '../operators';
import { HostObject, type JuelValue, plain, strictly } from '../values';
import { itemAt, LIST_METHODS, MAP_METHODS } from './collections';
import { asInstant, DATE_METHODS } from './dates';
import { SPIN_METHODS } from './spin';
import { STRING_METHODS } from './strings';
import { callFrom, feel, type Methods, signatureOf } from './table';

const COMMON_METHODS: Methods<Value> = {
  'isEmpty/0': isEmpty,
  'equals/1': (value, [other], evaluation) => isSame(value, other, evaluation),
  'toString/0': (value, _, evaluation) => feel('string', [value], evaluation),
};

/** These treat a single value as a list of one, as FEEL does. */
const SINGLE_VALUE_METHODS: Methods<Value> = {
  'size/0': () => 1,
  'contains/1': (value, [other], evaluation) => isSame(value, other, evaluation),
};

const SCALAR_METHODS: Methods<Value> = {
  'compareTo/1': (value, [other], evaluation) => order(value, other, evaluation),
  'intValue/0': toInteger,
  'longValue/0': toInteger,
  'doubleValue/0': toNumber,
  'floatValue/0': toNumber,
  'booleanValue/0': (value) => (typeof value === 'boolean' ? value : undefined),
};

const TABLES = [
  COMMON_METHODS,
  SCALAR_METHODS,
  STRING_METHODS,
  LIST_METHODS,
  MAP_METHODS,
  DATE_METHODS,
  SPIN_METHODS,
];

export function isBuiltInMethod(name: string, count: number): boolean {
  return TABLES.some((table) => signatureOf(name, count) in table);
}

/** The property that a method such as `getName` reads. */
export function propertyReadBy(method: string, count: number): string | undefined {
  const [, first, rest] = /^(?:get|is)([A-Z])(.*)$/.exec(method) ?? [];
  return first && count === 0 ? first.toLowerCase() + rest : undefined;
}

function getterOf(name: string): string {
  return `get${name.charAt(0).toUpperCase()}${name.slice(1)}`;
}

function firstOf(...attempts: (() => JuelValue)[]): JuelValue {
  for (const attempt of attempts) {
    const result = attempt();
    if (result !== undefined) return result;
  }
  return undefined;
}

/** Undefined if the value has no such method. */
function callOn(
  value: Value,
  name: string,
  args: readonly Value[],
  evaluation: Evaluation,
): JuelValue {
  const from = <Target>(methods: Methods<Target>, target: Target): JuelValue =>
    callFrom(methods, target, name, args, evaluation);
  const read = propertyReadBy(name, args.length);
  return firstOf(
    () => (isContext(value) && read && read !== 'empty' ? value.get(read) : undefined),
    () => from(COMMON_METHODS, value),
    () => (typeof value === 'string' ? from(STRING_METHODS, value) : undefined),
    () => (isList(value) ? from(LIST_METHODS, value) : undefined),
    () => (isContext(value) ? from(MAP_METHODS, value) : undefined),
    () => {
      const instant = signatureOf(name, args.length) in DATE_METHODS && asInstant(value);
      return instant ? from(DATE_METHODS, instant) : undefined;
    },
    () => from(SPIN_METHODS, value),
    () => from(SCALAR_METHODS, value),
    () => from(SINGLE_VALUE_METHODS, value),
    // JSON leaves out what is null.
    () => (isContext(value) && read && name.startsWith('get') ? null : undefined),
  );
}

/** A method may have built its result, so the budget pays for its length. */
function charged(result: JuelValue, evaluation: Evaluation): JuelValue {
  const value = plain(result);
  if (typeof value === 'string') evaluation.spend(weigh(value));
  else if (isList(value)) evaluation.spend(value.length);
  else if (isContext(value)) evaluation.spend(value.size);
  return result;
}

export function callMethod(
  target: JuelValue,
  name: string,
  args: readonly Value[],
  evaluation: Evaluation,
): JuelValue {
  for (const arg of args) evaluation.spend(weigh(arg));
  const own = target instanceof HostObject ? target.call(name, args, evaluation) : undefined;
  if (own !== undefined) return charged(own, evaluation);
  const value = plain(target);
  if (value === null) {
    const common = callFrom(COMMON_METHODS, value, name, args, evaluation);
    // As in JUEL, a call on null gives null. What comes from an unset variable stays unset.
    return common ?? (target === undefined ? undefined : null);
  }
  evaluation.spend(typeof value === 'string' ? weigh(value) : 10);
  const result = callOn(value, name, args, evaluation);
  if (result !== undefined) return charged(result, evaluation);
  throw new JuelFailure(`${describeValue(value)} has no method "${name}"`);
}

/** `target.key` or `target[key]`. */
export function member(target: JuelValue, key: Value, evaluation: Evaluation): JuelValue {
  if (target === undefined) return undefined;
  const name = toText(key);
  const own =
    target instanceof HostObject ? target.call(getterOf(name), [], evaluation) : undefined;
  if (own !== undefined) return own;
  const value = plain(target);
  if (value === null || key === null) return null;
  if (isList(value) && (isNumber(key) || /^\d+$/.test(name))) return itemAt(value, key);
  if (isContext(value) && value.has(name)) return value.get(name);

  const isEntry = isList(value) && isContext(value[0]) && value[0].has(name);
  const hasGetter = !isEntry && isBuiltInMethod(getterOf(name), 0);
  const got = hasGetter ? callOn(value, getterOf(name), [], evaluation) : undefined;
  if (got !== undefined) return got;
  // A missing entry counts as unset, so that `order.total + 1` is not 1.
  if (isContext(value)) return undefined;
  return strictly(evaluation, () => property(value, name, evaluation));
}
