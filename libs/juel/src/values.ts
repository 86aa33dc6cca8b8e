import { describeValue, type Evaluation, type Value } from '@millrace/feel';
import { JuelFailure } from './failure';

/** An object with methods of its own, such as `execution` or a Spin node. */
export abstract class HostObject {
  /** Undefined if it has no such method. */
  abstract call(method: string, args: readonly Value[], evaluation: Evaluation): JuelValue;
  /** What is stored when it is the result. */
  abstract toValue(): Value;

  toText?(): string;
}

/** `undefined` comes from a variable that is not set. It differs from null only in arithmetic and order. */
export type JuelValue = Value | HostObject | undefined;

export function plain(value: JuelValue): Value {
  return value instanceof HostObject ? value.toValue() : (value ?? null);
}

export function mismatch(value: Value, wanted: string): never {
  throw new JuelFailure(`${describeValue(value)} is not ${wanted}`);
}

/** Runs one of FEEL's operations, whose errors would otherwise give null. */
export function strictly(evaluation: Evaluation, work: () => Value): Value {
  const { failures } = evaluation;
  const value = work();
  if (evaluation.failures > failures) throw new JuelFailure(evaluation.reasons.at(-1));
  return value;
}
