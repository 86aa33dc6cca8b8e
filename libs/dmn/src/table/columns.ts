import { mapInSteps, type Steps } from '@millrace/contracts';
import {
  ANY,
  describeValue,
  FeelDateTime,
  isList,
  readDateTime,
  type FeelType,
  type UnaryTests,
  type Value,
} from '@millrace/feel';
import type { XmlElement } from '@millrace/xml';
import type { CompileEnv } from '../logic/compile-env';
import { conversionTo, type Conversion } from '../model/conversion';
import { allowedValuesOf } from '../model/item-definitions';
import { CAMUNDA } from '../model/model';
import { baseType, typeOf } from '../model/type-refs';
import { dmnChild, dmnChildren, trimmedAttribute, textOf } from '../model/xml';
import { DecisionFailure, EMPTY_SCOPE } from '../run';
import { givesList, type Policy } from './hit-policy';
import type { InputColumn, OutputColumn } from './table';

const BYTES_PER_COLUMN = 800;

export function readInputs(table: XmlElement, env: CompileEnv): Steps<InputColumn[]> {
  const { origin } = env.model;
  return mapInSteps(dmnChildren(table, 'input'), function* (element, index) {
    yield BYTES_PER_COLUMN;
    const source = dmnChild(element, 'inputExpression');
    const variable = trimmedAttribute(element, 'inputVariable', CAMUNDA);
    const text = textOf(source) || (variable ?? '');
    const label = text || (trimmedAttribute(element, 'label') ?? `input ${index + 1}`);
    if (text === '') {
      env.warn(element, `The column "${label}" has no expression, so it is null. Give it one.`);
    }
    const declared = typeOf(env.model, source);
    // Camunda 7 calls a date and time a `date`; the column's entries tell which is meant.
    const mayBeDateTime = origin !== 'standard' && /^date/.test(declared.kind);
    const dateTime = mayBeDateTime ? firstDateTimeIn(table, index) : undefined;
    const type: FeelType = dateTime ? { kind: 'date and time' } : declared;
    const listed = yield* optionalTests(dmnChild(element, 'inputValues'), env);
    const convert = columnConversion(type, listed, `input "${label}"`, env);
    return {
      label,
      expression: yield* env.expression(source ?? element, text),
      type,
      variable: variable ?? (origin === 'standard' ? undefined : 'cellInput'),
      domain: listed ?? allowedValuesOf(type),
      convert: dateTime?.offset === null ? inLocalTime(convert) : convert,
    };
  });
}

function firstDateTimeIn(table: XmlElement, column: number): FeelDateTime | undefined {
  for (const rule of dmnChildren(table, 'rule')) {
    const literal = /"(\d{4}-\d\d-\d\d[T ][^"]+)"/.exec(
      textOf(dmnChildren(rule, 'inputEntry')[column]),
    );
    const dateTime = readDateTime(literal?.[1] ?? '');
    if (dateTime) return dateTime;
  }
  return undefined;
}

/** Camunda 7 reads entries without an offset in the server's zone, which here is UTC. */
function inLocalTime(convert: Conversion): Conversion {
  return (given, evaluation) => {
    const value = convert(given, evaluation);
    const isZoned = value instanceof FeelDateTime && value.offset !== null;
    return isZoned ? FeelDateTime.fromEpochNanos(value.epochNanos, null) : value;
  };
}

export function readOutputs(
  table: XmlElement,
  env: CompileEnv,
  policy: Policy,
  resultType: FeelType,
): Steps<OutputColumn[]> {
  const elements = dmnChildren(table, 'output');
  const rowType = givesList(policy) ? itemOf(resultType) : resultType;
  return mapInSteps(elements, function* (element) {
    yield BYTES_PER_COLUMN;
    const name = trimmedAttribute(element, 'name') ?? '';
    const label =
      trimmedAttribute(element, 'label') ?? trimmedAttribute(table, 'outputLabel') ?? name;
    const type = typeOf(env.model, element);
    const inherited = elements.length === 1 ? rowType : entryOf(rowType, name);
    // Some modellers give a single output the type of the whole result: the count, or the list.
    const isWhole = elements.length === 1 && givesList(policy) && type === resultType;
    const cellType = policy.aggregation === 'COUNT' ? ANY : isWhole ? rowType : type;
    const listed = yield* optionalTests(dmnChild(element, 'outputValues'), env);
    const fallback = dmnChild(element, 'defaultOutputEntry');
    return {
      name,
      label,
      type,
      priorities: listed ?? allowedValuesOf(cellType) ?? allowedValuesOf(inherited),
      fallback: fallback && textOf(fallback) !== '' ? yield* env.expression(fallback) : undefined,
      convert: columnConversion(cellType, listed, name ? `output "${name}"` : 'output', env),
    };
  });
}

function itemOf(declared: FeelType): FeelType {
  const type = baseType(declared);
  return type.kind === 'list' ? type.item : declared;
}

function entryOf(declared: FeelType, name: string): FeelType {
  const type = baseType(declared);
  return (type.kind === 'context' && type.entries.get(name)) || ANY;
}

function* optionalTests(
  element: XmlElement | undefined,
  env: CompileEnv,
): Steps<UnaryTests | undefined> {
  return element && textOf(element) !== '' ? yield* env.unaryTests(element) : undefined;
}

function columnConversion(
  type: FeelType,
  listed: UnaryTests | undefined,
  column: string,
  { model, owner }: CompileEnv,
): Conversion {
  const subject = `${owner.label}: the ${column}`;
  const convert = conversionTo(type, model.origin, subject, model.rules.wrongTypeRef === 'error');
  // In Camunda's modeller the listed values are only suggestions.
  if (!listed || model.origin !== 'standard') return convert;
  return (given, evaluation, scope = EMPTY_SCOPE) => {
    const value = convert(given, evaluation);
    const isAllowed = (each: Value): boolean =>
      each === null || listed.test(each, scope, evaluation);
    // Where a column holds lists, the listed values are usually those of the items.
    if ((isList(value) && value.every(isAllowed)) || isAllowed(value)) return value;
    throw new DecisionFailure(
      'VALUE_NOT_ALLOWED',
      `${subject} is ${describeValue(value)}, but its allowed values are ${listed.source}. ` +
        'Correct the value, or allow it in the table.',
    );
  };
}
