import type { Evaluation } from '../evaluation';
import { FeelDate, FeelDateTime } from '../temporal';
import { describeValue } from './format';
import { ANY, formatType, kindOf, type FeelType } from './type';
import { FeelFunction, FeelRange, isContext, isList, type Value } from './value';

/** Types may refer to themselves, so they are followed only to this depth. */
const MAX_TYPE_DEPTH = 64;

function unalias(type: FeelType): FeelType {
  let base = type;
  for (let depth = 0; base.kind === 'named' && depth < MAX_TYPE_DEPTH; depth++) {
    base = base.resolve();
  }
  return base;
}

/** Whether every value of one type is also a value of the other. */
function isSubtype(sub: FeelType, sup: FeelType, evaluation: Evaluation, depth = 0): boolean {
  evaluation.spend(1);
  if (sub === sup || depth > MAX_TYPE_DEPTH) return true;
  const from = unalias(sub);
  const to = unalias(sup);
  const fits = (a: FeelType | undefined, b: FeelType | undefined): boolean =>
    a !== undefined && b !== undefined && isSubtype(a, b, evaluation, depth + 1);
  if (to.kind === 'Any' || from.kind === 'Null') return true;
  if (from.kind !== to.kind) return false;
  if ('item' in from && 'item' in to) return fits(from.item, to.item);
  if (from.kind === 'context' && to.kind === 'context') {
    return [...to.entries].every(([name, type]) => fits(from.entries.get(name), type));
  }
  if (from.kind === 'function' && to.kind === 'function' && to.parameters) {
    return (
      from.parameters?.length === to.parameters.length &&
      to.parameters.every((type, index) => fits(type, from.parameters?.[index])) &&
      fits(from.result, to.result)
    );
  }
  return true;
}

function functionConforms(
  value: FeelFunction,
  { parameters, result }: Extract<FeelType, { kind: 'function' }>,
  evaluation: Evaluation,
): boolean {
  if (!parameters) return true;
  // A function that declares no result type may well return the right one.
  const declared = value.resultType && unalias(value.resultType).kind !== 'Any';
  if (declared && !isSubtype(value.resultType ?? ANY, result, evaluation)) return false;
  return value.signatures.some(
    (signature) =>
      parameters.length >= signature.required &&
      parameters.length <= signature.parameters.length &&
      parameters.every((type, index) =>
        isSubtype(type, signature.parameters[index]?.type ?? ANY, evaluation),
      ),
  );
}

function fits(value: Value, type: FeelType, evaluation: Evaluation, constrained: boolean): boolean {
  if (value === null) return true;
  switch (type.kind) {
    case 'Any':
      return true;
    case 'named':
      evaluation.enter();
      try {
        if (!fits(value, type.resolve(), evaluation, constrained)) return false;
        return !constrained || (type.allows?.(value, evaluation) ?? true);
      } finally {
        evaluation.leave();
      }
    case 'list':
      if (!isList(value)) return false;
      if (type.item.kind === 'Any') return true;
      evaluation.spend(value.length);
      return value.every((item) => fits(item, type.item, evaluation, constrained));
    case 'range':
      return (
        value instanceof FeelRange &&
        fits(value.start, type.item, evaluation, constrained) &&
        fits(value.end, type.item, evaluation, constrained)
      );
    case 'context':
      if (!isContext(value)) return false;
      evaluation.spend(type.entries.size);
      for (const [name, entryType] of type.entries) {
        const entry = value.get(name);
        if (entry === undefined || !fits(entry, entryType, evaluation, constrained)) return false;
      }
      return true;
    case 'function':
      return value instanceof FeelFunction && functionConforms(value, type, evaluation);
    default:
      return kindOf(value) === type.kind;
  }
}

/** Whether a value is of a type and among its allowed values. Null conforms to every type. */
export function conforms(value: Value, type: FeelType, evaluation: Evaluation): boolean {
  return fits(value, type, evaluation, true);
}

/** FEEL's `instance of`, which ignores allowed values, and for which null is only a `Null`. */
export function isInstance(value: Value, type: FeelType, evaluation: Evaluation): boolean {
  return value === null ? unalias(type).kind === 'Null' : fits(value, type, evaluation, false);
}

/** Like `coerce`, but gives `undefined` and records nothing when no conversion helps. */
export function tryCoerce(value: Value, type: FeelType, evaluation: Evaluation): Value | undefined {
  if (conforms(value, type, evaluation)) return value;
  const { kind } = unalias(type);
  const single = isList(value) && value.length === 1 ? (value[0] ?? null) : value;
  let converted = single;
  if (kind === 'list') converted = conforms([value], type, evaluation) ? [value] : single;
  if (kind === 'date and time' && single instanceof FeelDate) {
    converted = FeelDateTime.startOf(single, 0);
  }
  return converted !== value && conforms(converted, type, evaluation) ? converted : undefined;
}

/**
 * The standard's implicit conversions: to and from a list of one, and from a date to its
 * midnight in UTC. What still does not conform becomes null, and the reason is recorded.
 */
export function coerce(value: Value, type: FeelType, evaluation: Evaluation): Value {
  const converted = tryCoerce(value, type, evaluation);
  if (converted !== undefined) return converted;
  return evaluation.fail(`${describeValue(value)} does not conform to ${formatType(type)}`);
}
