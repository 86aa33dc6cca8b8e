import { mapInSteps, type Steps } from '@millrace/contracts';
import {
  ANY,
  describeValue,
  FeelDateTime,
  isList,
  type FeelType,
  type UnaryTests,
  type Value,
} from '@millrace/feel';
import type { XmlElement } from '@millrace/xml';
import type { Site } from '../logic/site';
import { conversionTo, type Conversion } from '../model/conversion';
import { allowedValuesOf } from '../model/item-definitions';
import { CAMUNDA } from '../model/model';
import { baseType, typeOf } from '../model/type-refs';
import { part, parts, setting, textOf } from '../model/xml';
import { DecisionFailure, EMPTY_SCOPE } from '../run';
import { givesList, type Policy } from './hit-policy';
import type { InputColumn, OutputColumn } from './table';

const BYTES_PER_COLUMN = 800;

export function readInputs(table: XmlElement, site: Site): Steps<InputColumn[]> {
  const { dialect } = site.model;
  return mapInSteps(parts(table, 'input'), function* (element, index) {
    yield BYTES_PER_COLUMN;
    const source = part(element, 'inputExpression');
    const variable = setting(element, 'inputVariable', CAMUNDA);
    const text = textOf(source) || (variable ?? '');
    const label = text || (setting(element, 'label') ?? `input ${index + 1}`);
    if (text === '') {
      site.warn(element, `The column "${label}" has no expression, so it is null. Give it one.`);
    }
    const declared = typeOf(site.model, source);
    // Camunda 7 calls a date and time a `date`; the column's entries tell which is meant.
    const mayBeMoment = dialect !== 'standard' && declared.kind === 'date';
    const moment = mayBeMoment ? firstMomentIn(table, index) : undefined;
    const type: FeelType = moment ? { kind: 'date and time' } : declared;
    const listed = yield* optionalTests(part(element, 'inputValues'), site);
    const convert = columnConversion(type, listed, `input "${label}"`, site);
    return {
      label,
      expression: yield* site.expression(source ?? element, text),
      type,
      variable: variable ?? (dialect === 'standard' ? undefined : 'cellInput'),
      domain: listed ?? allowedValuesOf(type),
      convert: moment?.offset === null ? inLocalTime(convert) : convert,
    };
  });
}

function firstMomentIn(table: XmlElement, column: number): FeelDateTime | undefined {
  for (const rule of parts(table, 'rule')) {
    const literal = /"(\d{4}-\d\d-\d\dT[^"]+)"/.exec(textOf(parts(rule, 'inputEntry')[column]));
    const moment = FeelDateTime.parse(literal?.[1] ?? '');
    if (moment) return moment;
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
  site: Site,
  policy: Policy,
  resultType: FeelType,
): Steps<OutputColumn[]> {
  const elements = parts(table, 'output');
  const rowType = givesList(policy) ? itemOf(resultType) : resultType;
  return mapInSteps(elements, function* (element) {
    yield BYTES_PER_COLUMN;
    const name = setting(element, 'name') ?? '';
    const label = setting(element, 'label') ?? setting(table, 'outputLabel') ?? name;
    const type = typeOf(site.model, element);
    const inherited = elements.length === 1 ? rowType : entryOf(rowType, name);
    // Some modellers give a lone output the type of the whole result: the count, or the list.
    const isWhole = elements.length === 1 && givesList(policy) && type === resultType;
    const cellType = policy.aggregation === 'COUNT' ? ANY : isWhole ? rowType : type;
    const listed = yield* optionalTests(part(element, 'outputValues'), site);
    const fallback = part(element, 'defaultOutputEntry');
    return {
      name,
      label,
      type,
      priorities: listed ?? allowedValuesOf(cellType) ?? allowedValuesOf(inherited),
      fallback: fallback && textOf(fallback) !== '' ? yield* site.expression(fallback) : undefined,
      convert: columnConversion(cellType, listed, name ? `output "${name}"` : 'output', site),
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
  site: Site,
): Steps<UnaryTests | undefined> {
  return element && textOf(element) !== '' ? yield* site.unaryTests(element) : undefined;
}

function columnConversion(
  type: FeelType,
  listed: UnaryTests | undefined,
  column: string,
  { model, owner }: Site,
): Conversion {
  const subject = `${owner.label}: the ${column}`;
  const convert = conversionTo(type, model.dialect, subject);
  // In Camunda's modeller the listed values are only suggestions.
  if (!listed || model.dialect !== 'standard') return convert;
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
