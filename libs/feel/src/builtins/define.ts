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
interface Slot<T> {
  name: string;
  type: FeelType;
  nullable?: boolean;
  optional?: boolean;
  variadic?: boolean;
  /** The body does not walk through this argument, so a large one costs no more. */
  unread?: boolean;
  /** Never set: it only carries the type. */
  argument?: [T];
}

type Arguments<S> = { [K in keyof S]: S[K] extends Slot<infer T> ? T : never };

/** `undefined` says that the arguments are not valid, which is an error. Null is a plain result. */
export type Outcome = Value | undefined;

type Form = (name: string) => Signature;

function slot<T>(type: FeelType): (name: string) => Slot<T> {
  return (name) => ({ name, type });
}

export const string = slot<string>({ kind: 'string' });
export const number = slot<FeelNumber>({ kind: 'number' });
export const boolean = slot<boolean>({ kind: 'boolean' });
export const time = slot<FeelTime>({ kind: 'time' });
export const dateTime = slot<FeelDateTime>({ kind: 'date and time' });
export const list = slot<FeelList>(listType(ANY));
export const context = slot<FeelContext>(contextType([]));
export const callable = slot<FeelFunction>({ kind: 'function', result: ANY });
/** Any value but null. */
export const present = slot<NonNullable<Value>>(ANY);

/** Without this, a null argument makes the result null. */
export function nullable<T>(parameter: Slot<T>): Slot<T | null> {
  return { ...parameter, nullable: true };
}

export function optional<T>(parameter: Slot<T>): Slot<T | undefined> {
  return { ...parameter, optional: true };
}

export function unread<T>(parameter: Slot<T>): Slot<T> {
  return { ...parameter, unread: true };
}

export function anything(name: string): Slot<Value> {
  return unread(nullable(present(name)));
}

/** A list, which may also be written as separate arguments. */
export function items(name: string): Slot<FeelList> {
  return { ...list(name), variadic: true };
}

function lengthOf(value: Value): number {
  if (typeof value === 'string') return weightOfText(value.length);
  if (isList(value)) return value.length;
  return isContext(value) ? value.size : 1;
}

/** One signature of a built-in function. It pays for the length of its arguments and result. */
export function form<const S extends readonly Slot<unknown>[]>(
  slots: S,
  body: (args: Arguments<S>, evaluation: Evaluation) => Outcome,
): Form {
  const returnsArgument = slots.every((each) => each.unread) && slots.length > 0;
  return (name) => ({
    parameters: slots,
    required: slots.filter((each) => !each.optional).length,
    variadic: slots.at(-1)?.variadic,
    body(args, evaluation) {
      for (let index = 0; index < args.length; index++) {
        const arg = args[index] ?? null;
        if (arg === null && !slots[index]?.nullable) return null;
        if (!slots[index]?.unread) evaluation.spend(lengthOf(arg));
      }
      const result = body(args as Arguments<S>, evaluation);
      if (result === undefined) {
        return evaluation.fail(`${name}(${args.map(describeValue).join(', ')}) has no result`);
      }
      if (returnsArgument) return result;
      evaluation.spend(lengthOf(result));
      return evaluation.admit(result);
    },
  });
}

export function builtIn(name: string, first: Form, ...others: Form[]): FeelFunction {
  return new FeelFunction(name, [first(name), ...others.map((each) => each(name))]);
}

/** The conversion from a list of one, for parameters that take more than one type. */
export function single(value: Value): Value {
  return isList(value) && value.length === 1 ? (value[0] ?? null) : value;
}

/** A count or position, without its fraction. */
export function whole(value: FeelNumber): number {
  return Math.trunc(toDouble(value));
}

/** The index for a position that counts from 1 or back from -1, if it lies within the length. */
export function indexFor(position: FeelNumber, length: number): number | undefined {
  const place = whole(position);
  if (place === 0 || Math.abs(place) > length) return undefined;
  return place > 0 ? place - 1 : length + place;
}
