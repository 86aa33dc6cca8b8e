import { LongNumber, parseJson } from '../codec/parse';
import { toJson } from '../codec/stored';
import { stringifyJson } from '../codec/stringify';
import type { Evaluation } from '../evaluation';
import { isTemporal } from '../temporal';
import { formatValue } from '../values/format';
import { parseNumber } from '../values/number';
import { weigh } from '../values/size';
import type { Value } from '../values/value';
import {
  anything,
  builtIn,
  overload,
  nullable,
  nonNull,
  string,
  type BuiltInResult,
} from './define';

const GROUPING_SEPARATORS = [' ', ',', '.', null];
const DECIMAL_SEPARATORS = [',', '.', null];

/** Formatting a value costs several times as much as reading it. */
const STEPS_PER_PART = 4;

function toNumber(text: string, grouping: string | null, decimal: string | null): BuiltInResult {
  if (!GROUPING_SEPARATORS.includes(grouping) || !DECIMAL_SEPARATORS.includes(decimal)) {
    return undefined;
  }
  if (grouping !== null && grouping === decimal) return undefined;
  const ungrouped = grouping === null ? text : text.replaceAll(grouping, '');
  return parseNumber(decimal === null ? ungrouped : ungrouped.replace(decimal, '.')) ?? undefined;
}

function toText(value: Value, evaluation: Evaluation): string {
  if (typeof value === 'string') return value;
  evaluation.spend(STEPS_PER_PART * weigh(value));
  return isTemporal(value) ? value.toString() : formatValue(value);
}

/** Converts plain JSON to a value, without interpreting stored tags or `$feel` literals. */
function fromPlain(plain: unknown, evaluation: Evaluation): Value {
  if (typeof plain !== 'object' || plain === null) return plain as Value;
  if (plain instanceof LongNumber) return parseNumber(plain.text);
  evaluation.enter();
  const value = Array.isArray(plain)
    ? plain.map((item) => fromPlain(item, evaluation))
    : new Map(Object.entries(plain).map(([name, each]) => [name, fromPlain(each, evaluation)]));
  evaluation.leave();
  return value;
}

function fromJsonText(text: string, evaluation: Evaluation): BuiltInResult {
  evaluation.spend(text.length);
  try {
    return fromPlain(parseJson(text), evaluation);
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}

export const conversionFunctions = [
  builtIn(
    'string',
    overload([nonNull('from')], ([from], evaluation) => toText(from, evaluation)),
  ),
  builtIn(
    'number',
    overload([string('from')], ([from]) => toNumber(from, null, null)),
    overload(
      [
        string('from'),
        nullable(string('grouping separator')),
        nullable(string('decimal separator')),
      ],
      (args) => toNumber(...args),
    ),
  ),

  // Camunda's additions.
  builtIn(
    'from json',
    overload([string('value')], ([text], evaluation) => fromJsonText(text, evaluation)),
  ),
  builtIn(
    'to json',
    overload([anything('value')], ([value], evaluation) => {
      evaluation.spend(STEPS_PER_PART * weigh(value));
      return evaluation.checkValueSize(stringifyJson(toJson(value)));
    }),
  ),
];
