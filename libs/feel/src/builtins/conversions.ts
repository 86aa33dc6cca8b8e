import { LongNumber, parseJson } from '../codec/parse';
import { toJson } from '../codec/stored';
import { stringifyJson } from '../codec/stringify';
import type { Evaluation } from '../evaluation';
import { FeelDateTime, isTemporal } from '../temporal';
import { formatValue } from '../values/format';
import { parseNumber } from '../values/number';
import { weigh } from '../values/size';
import { isContext, isList, type Value } from '../values/value';
import {
  anything,
  builtIn,
  camundaOnly,
  overload,
  nullable,
  nonNull,
  string,
  type BuiltInResult,
} from './define';

const GROUPING_SEPARATORS = [' ', ',', '.', null];
const DECIMAL_SEPARATORS = [',', '.', null];

const CAMUNDA_ZEROS = new Map([
  ['PT0S', 'P0D'],
  ['P0M', 'P0Y'],
]);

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
  if (!evaluation.isCamunda) return isTemporal(value) ? value.toString() : formatValue(value);
  if (!isTemporal(value)) return formatValue(value, ':');
  return CAMUNDA_ZEROS.get(String(value)) ?? String(value);
}

/** Camunda writes a zone's name in brackets after the offset. */
function withZoneNames(value: Value): Value {
  if (isList(value)) return value.map(withZoneNames);
  if (isContext(value)) {
    return new Map([...value].map(([name, each]) => [name, withZoneNames(each)]));
  }
  const hasName = value instanceof FeelDateTime && typeof value.time.zone === 'string';
  return hasName ? `${value.toIsoString()}[${value.time.zone}]` : value;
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
    camundaOnly(
      overload([string('from'), nullable(string('grouping separator'))], ([from, grouping]) =>
        toNumber(from, grouping, null),
      ),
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
      return evaluation.checkValueSize(
        stringifyJson(toJson(evaluation.isCamunda ? withZoneNames(value) : value)),
      );
    }),
  ),
];
