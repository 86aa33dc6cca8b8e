import {
  describeValue,
  FeelDateTime,
  formatType,
  formatValue,
  isContext,
  isList,
  isNumber,
  parseNumber,
  readTemporal,
  tryCoerce,
  type Evaluation,
  type FeelType,
  type Scope,
  type Value,
} from '@millrace/feel';
import { DecisionFailure } from '../run';
import type { Origin } from './model';
import { baseType } from './type-refs';

/** `scope` is for allowed values that read variables. */
export type Conversion = (value: Value, evaluation: Evaluation, scope?: Scope) => Value;

const TEMPORAL_KINDS = new Set([
  'date',
  'time',
  'date and time',
  'days and time duration',
  'years and months duration',
]);

/**
 * Converts an external value to its declared type, or fails the decision. `subject` begins the
 * message. Types are not enforced in Camunda's files, because its modeller fills them in by
 * default, unless the dialect asks for it with `isEnforced`.
 */
export function conversionTo(
  type: FeelType,
  origin: Origin,
  subject: string,
  isEnforced = false,
): Conversion {
  if (type.kind === 'Any') return (value) => value;
  return (given, evaluation) => {
    if (typeof given === type.kind) return given;
    const plain = origin === 'standard' ? given : castAsCamunda(given, type, origin);
    const value = revive(plain, type, evaluation);
    const converted = tryCoerce(value, type, evaluation);
    if (converted !== undefined) return converted;
    if (origin !== 'standard' && (!isEnforced || suitsCamunda7(value, type))) return value;
    throw new DecisionFailure(
      'TYPE_MISMATCH',
      `${subject} ${explainMismatch(value, type, evaluation)}. Correct the value, or the type in the model.`,
    );
  };
}

/** Camunda 7 takes anything as a `string`, and its `date` has a time. */
function suitsCamunda7(value: Value, type: FeelType): boolean {
  const { kind } = baseType(type);
  return kind === 'string' || (kind === 'date' && value instanceof FeelDateTime);
}

/** JSON has no dates and leaves out what is null. The declared type restores both. */
function revive(value: Value, declared: FeelType, evaluation: Evaluation): Value {
  evaluation.spend(1);
  const type = baseType(declared);
  if (typeof value === 'string' && TEMPORAL_KINDS.has(type.kind)) {
    return readTemporal(value) ?? value;
  }
  if (type.kind === 'list') {
    if (isList(value)) return value.map((item) => revive(item, type.item, evaluation));
    // A single item will become a list of one. A list of lists is skipped, as it could recurse for
    // ever.
    return baseType(type.item).kind === 'list' ? value : revive(value, type.item, evaluation);
  }
  if (!isContext(value) || type.kind !== 'context') return value;
  const entries = new Map(value);
  for (const [name, entryType] of type.entries) {
    entries.set(name, revive(value.get(name) ?? null, entryType, evaluation));
  }
  return entries;
}

function castAsCamunda(value: Value, type: FeelType, origin: Origin): Value {
  const { kind } = baseType(type);
  if (typeof value === 'string') {
    if (kind === 'number') return parseNumber(value) ?? value;
    return kind === 'boolean' && /^(true|false)$/.test(value) ? value === 'true' : value;
  }
  const isScalar = isNumber(value) || typeof value === 'boolean';
  return origin === 'camunda7' && kind === 'string' && isScalar ? formatValue(value) : value;
}

/** Points at the innermost part that does not fit. */
function explainMismatch(value: Value, type: FeelType, evaluation: Evaluation, path = ''): string {
  for (const [step, inner, innerType] of partsWithTypes(value, baseType(type))) {
    if (tryCoerce(inner, innerType, evaluation) === inner) continue;
    return explainMismatch(inner, innerType, evaluation, path + step);
  }
  const found = path ? `has ${describeValue(value)} at ${path}` : `is ${describeValue(value)}`;
  const expected = type.kind === 'named' ? alias(type.name, type.resolve()) : formatType(type);
  return `${found}, which is not of the type ${expected}`;
}

function alias(name: string, definition: FeelType): string {
  return definition.kind === 'named' ? `${name}: ${definition.name}` : name;
}

function partsWithTypes(value: Value, type: FeelType): [string, Value, FeelType][] {
  if (isList(value) && type.kind === 'list') {
    return value.map((item, index) => [`[${index + 1}]`, item, type.item]);
  }
  if (!isContext(value) || type.kind !== 'context') return [];
  return [...type.entries].map(([name, each]) => [`.${name}`, value.get(name) ?? null, each]);
}
