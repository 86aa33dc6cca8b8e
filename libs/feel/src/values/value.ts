import type { Evaluation } from '../evaluation';
import type { FeelDate } from '../temporal/date';
import type { FeelDateTime } from '../temporal/date-time';
import type { DaysTimeDuration, YearsMonthsDuration } from '../temporal/duration';
import type { FeelTime } from '../temporal/time';
import type { FeelNumber } from './number';
import type { FeelType } from './type';

export type Temporal = FeelDate | FeelTime | FeelDateTime | DaysTimeDuration | YearsMonthsDuration;

export type FeelList = readonly Value[];

/** A `Map`, so that no name reaches a prototype. A context is also a `Scope`. */
export type FeelContext = ReadonlyMap<string, Value>;

/** Values are shared and cached: never mutate one after passing it on. */
export type Value =
  | null
  | boolean
  | string
  | FeelNumber
  | Temporal
  | FeelList
  | FeelContext
  | FeelRange
  | FeelFunction;

/** The variables that an expression can read. `undefined` means that the name is not set. */
export interface Scope {
  get(name: string): Value | undefined;
}

export type Comparator = '<' | '<=' | '>' | '>=' | '=' | '!=';

export class FeelRange {
  constructor(
    readonly start: Value,
    readonly end: Value,
    readonly startIncluded: boolean,
    readonly endIncluded: boolean,
    /** Set for a range written as a comparison, such as `< 10`. Its missing end is null. */
    readonly comparator?: Comparator,
  ) {}

  static comparison(comparator: Comparator, point: Value): FeelRange {
    const included = comparator !== '!=' && comparator.endsWith('=');
    if (comparator.startsWith('<')) return new FeelRange(null, point, false, included, comparator);
    if (comparator.startsWith('>')) return new FeelRange(point, null, included, false, comparator);
    return new FeelRange(point, point, included, included, comparator);
  }
}

export interface Parameter {
  name: string;
  /** An argument is coerced to this type. If it cannot be, the call gives null. */
  type?: FeelType;
}

export type FunctionBody = (args: readonly Value[], evaluation: Evaluation) => Value;

/** One way to call a function. Only built-in functions have more than one. */
export interface Signature {
  parameters: readonly Parameter[];
  /** How many arguments a call must give. The body sees only those that were given. */
  required: number;
  /** The last parameter is a list, which may also be written as separate arguments. */
  variadic?: boolean;
  /** The standard does not allow this form. */
  isCamundaOnly?: boolean;
  body: FunctionBody;
}

export class FeelFunction {
  constructor(
    readonly name: string,
    readonly signatures: readonly [Signature, ...Signature[]],
    readonly resultType?: FeelType,
  ) {}

  get parameters(): readonly Parameter[] {
    return this.signatures[0].parameters;
  }
}

export function isList(value: Value | undefined): value is FeelList {
  return Array.isArray(value);
}

export function isContext(value: Value | undefined): value is FeelContext {
  return value instanceof Map;
}

/** Entries in the order that JSON gives them, so that storing a context changes nothing. */
export function entriesOf(context: FeelContext): [string, Value][] {
  return Object.entries(Object.fromEntries(context));
}
