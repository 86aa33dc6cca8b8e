import { callBuiltIn, type Evaluation, type Value } from '@millrace/feel';
import { type JuelValue, strictly } from '../values';

/** Arguments that a signature does not have are null. */
export type Arguments = readonly [Value, Value, Value, Value];

export type Method<Target> = (target: Target, args: Arguments, evaluation: Evaluation) => JuelValue;

/** By signature, which is the name and the number of arguments: `substring/2`. */
export type Methods<Target> = Readonly<Record<string, Method<Target>>>;

export function signatureOf(name: string, count: number): string {
  return `${name}/${count}`;
}

/** Undefined if the table has no such method. */
export function callFrom<Target>(
  methods: Methods<Target>,
  target: Target,
  name: string,
  args: readonly Value[],
  evaluation: Evaluation,
): JuelValue {
  const [a = null, b = null, c = null, d = null] = args;
  return methods[signatureOf(name, args.length)]?.(target, [a, b, c, d], evaluation);
}

export function feel(name: string, args: readonly Value[], evaluation: Evaluation): Value {
  return strictly(evaluation, () => callBuiltIn(name, args, evaluation));
}
