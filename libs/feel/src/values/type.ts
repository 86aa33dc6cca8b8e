import type { Evaluation } from '../evaluation';
import { DaysTimeDuration, FeelDate, FeelDateTime, FeelTime } from '../temporal';
import { isNumber } from './number';
import { FeelFunction, FeelRange, isContext, isList, type Value } from './value';

export type SimpleKind =
  | 'Null'
  | 'boolean'
  | 'number'
  | 'string'
  | 'date'
  | 'time'
  | 'date and time'
  | 'days and time duration'
  | 'years and months duration';

export type Kind = SimpleKind | 'list' | 'context' | 'range' | 'function';

/** A type that a model declares, such as a DMN item definition. */
export interface NamedType {
  kind: 'named';
  name: string;
  /** A function, so that types may refer to themselves and to each other. */
  resolve(): FeelType;
  /** Checks the allowed values. It is not called for null, which every type allows. */
  allows?(value: Value, evaluation: Evaluation): boolean;
}

export type FeelType =
  | { kind: 'Any' | SimpleKind }
  | { kind: 'list' | 'range'; item: FeelType }
  | { kind: 'context'; entries: ReadonlyMap<string, FeelType> }
  | { kind: 'function'; parameters?: readonly FeelType[]; result: FeelType }
  | NamedType;

export const ANY: FeelType = { kind: 'Any' };

export function listType(item: FeelType): FeelType {
  return { kind: 'list', item };
}

export function contextType(entries: Iterable<readonly [string, FeelType]>): FeelType {
  return { kind: 'context', entries: new Map(entries) };
}

export function functionType(parameters: readonly FeelType[], result: FeelType): FeelType {
  return { kind: 'function', parameters, result };
}

export function namedType(
  name: string,
  resolve: () => FeelType,
  allows?: NamedType['allows'],
): FeelType {
  return { kind: 'named', name, resolve, allows };
}

/** FEEL's types by name, with the XML Schema spellings that DMN files also use. */
export const builtInTypes: ReadonlyMap<string, FeelType> = new Map<string, FeelType>([
  ['Any', ANY],
  ['Null', { kind: 'Null' }],
  ['boolean', { kind: 'boolean' }],
  ['number', { kind: 'number' }],
  ['string', { kind: 'string' }],
  ['date', { kind: 'date' }],
  ['time', { kind: 'time' }],
  ['date and time', { kind: 'date and time' }],
  ['dateTime', { kind: 'date and time' }],
  ['days and time duration', { kind: 'days and time duration' }],
  ['dayTimeDuration', { kind: 'days and time duration' }],
  ['years and months duration', { kind: 'years and months duration' }],
  ['yearMonthDuration', { kind: 'years and months duration' }],
  ['list', listType(ANY)],
  ['range', { kind: 'range', item: ANY }],
  ['context', contextType([])],
  ['function', { kind: 'function', result: ANY }],
]);

export function kindOf(value: Value): Kind {
  if (value === null) return 'Null';
  if (typeof value === 'string') return 'string';
  if (typeof value === 'boolean') return 'boolean';
  if (isNumber(value)) return 'number';
  if (isList(value)) return 'list';
  if (isContext(value)) return 'context';
  if (value instanceof FeelDate) return 'date';
  if (value instanceof FeelDateTime) return 'date and time';
  if (value instanceof FeelTime) return 'time';
  if (value instanceof FeelRange) return 'range';
  if (value instanceof FeelFunction) return 'function';
  return value instanceof DaysTimeDuration ? 'days and time duration' : 'years and months duration';
}

export function formatType(type: FeelType): string {
  switch (type.kind) {
    case 'named':
      return type.name;
    case 'list':
    case 'range':
      return type.item.kind === 'Any' ? type.kind : `${type.kind}<${formatType(type.item)}>`;
    case 'context': {
      const entries = [...type.entries].map(([name, each]) => `${name}: ${formatType(each)}`);
      return entries.length === 0 ? 'context' : `context<${entries.join(', ')}>`;
    }
    case 'function':
      if (!type.parameters) return 'function';
      return `function<${type.parameters.map(formatType).join(', ')}> -> ${formatType(type.result)}`;
    default:
      return type.kind;
  }
}
