import type { Evaluation } from '../evaluation';
import type { FeelDateTime, FeelTime } from '../temporal';
import { describeValue } from '../values/format';
import { toDouble, type FeelNumber } from '../values/number';
import { weightOfText } from '../values/size';
import { ANY, contextType, listType, type FeelType } from '../values/type';
import {
  FeelFunction,
  isContext,
  isList,
  type FeelContext,
  type FeelList,
  type Signature,
  type Value,
} from '../values/value';

/** A parameter whose argument reaches the body as a `T`. */
interface TypedParameter<T> {
  name: string;
  type: FeelType;
  nullable?: boolean;
  optional?: boolean;
  variadic?: boolean;
  /** The body does not iterate over this argument, so its size is not charged to the budget. */
  unmetered?: boolean;
  /** Never set: it only carries the type. */
  argument?: [T];
}

type Arguments<S> = { [K in keyof S]: S[K] extends TypedParameter<infer T> ? T : never };

/** `undefined` means that the arguments are invalid, which is an error. Null is a normal result. */
export type BuiltInResult = Value | undefined;

type Overload = (name: string) => Signature;

function parameterOf<T>(type: FeelType): (name: string) => TypedParameter<T> {
  return (name) => ({ name, type });
}

export const string = parameterOf<string>({ kind: 'string' });
export const number = parameterOf<FeelNumber>({ kind: 'number' });
export const boolean = parameterOf<boolean>({ kind: 'boolean' });
export const time = parameterOf<FeelTime>({ kind: 'time' });
export const dateTime = parameterOf<FeelDateTime>({ kind: 'date and time' });
export const list = parameterOf<FeelList>(listType(ANY));
export const context = parameterOf<FeelContext>(contextType([]));
export const callable = parameterOf<FeelFunction>({ kind: 'function', result: ANY });
/** Any value but null. */
export const nonNull = parameterOf<NonNullable<Value>>(ANY);

/** Without this, a null argument makes the result null. */
export function nullable<T>(parameter: TypedParameter<T>): TypedParameter<T | null> {
  return { ...parameter, nullable: true };
}

export function optional<T>(parameter: TypedParameter<T>): TypedParameter<T | undefined> {
  return { ...parameter, optional: true };
}

export function unmetered<T>(parameter: TypedParameter<T>): TypedParameter<T> {
  return { ...parameter, unmetered: true };
}

export function anything(name: string): TypedParameter<Value> {
  return unmetered(nullable(nonNull(name)));
}

/** A list, which may also be written as separate arguments. */
export function items(name: string): TypedParameter<FeelList> {
  return { ...list(name), variadic: true };
}

function lengthOf(value: Value): number {
  if (typeof value === 'string') return weightOfText(value.length);
  if (isList(value)) return value.length;
  return isContext(value) ? value.size : 1;
}

/**
 * One signature of a built-in function. A call is charged for the length of arguments and result.
 */
export function overload<const S extends readonly TypedParameter<unknown>[]>(
  parameters: S,
  body: (args: Arguments<S>, evaluation: Evaluation) => BuiltInResult,
): Overload {
  const returnsArgument = parameters.every((each) => each.unmetered) && parameters.length > 0;
  return (name) => ({
    parameters: parameters,
    required: parameters.filter((each) => !each.optional).length,
    variadic: parameters.at(-1)?.variadic,
    body(args, evaluation) {
      for (let index = 0; index < args.length; index++) {
        const arg = args[index] ?? null;
        if (arg === null && !parameters[index]?.nullable) return null;
        if (!parameters[index]?.unmetered) evaluation.spend(lengthOf(arg));
      }
      const result = body(args as Arguments<S>, evaluation);
      if (result === undefined) {
        return evaluation.fail(`${name}(${args.map(describeValue).join(', ')}) has no result`);
      }
      if (returnsArgument) return result;
      evaluation.spend(lengthOf(result));
      return evaluation.checkValueSize(result);
    },
  });
}

export function camundaOnly(form: Overload): Overload {
  return (name) => ({ ...form(name), isCamundaOnly: true });
}

export function builtIn(name: string, first: Overload, ...others: Overload[]): FeelFunction {
  return new FeelFunction(name, [first(name), ...others.map((each) => each(name))]);
}

/** Unwraps a single-item list, for parameters that take more than one type. */
export function single(value: Value): Value {
  return isList(value) && value.length === 1 ? (value[0] ?? null) : value;
}

/** A count or position, without its fraction. */
export function toInteger(value: FeelNumber): number {
  return Math.trunc(toDouble(value));
}

/** The index for a position that counts from 1 or back from -1, if it lies within the length. */
export function indexFor(position: FeelNumber, length: number): number | undefined {
  const place = toInteger(position);
  if (place === 0 || Math.abs(place) > length) return undefined;
  return place > 0 ? place - 1 : length + place;
}
