import type { Expression, FeelType, UnaryTests } from '@millrace/feel';
import type { XmlElement } from '@millrace/xml';
import type { Conversion } from '../model/conversion';
import type { Aggregation, HitPolicy } from './hit-policy';

export interface InputColumn {
  label: string;
  expression: Expression;
  type: FeelType;
  /** The name under which the column's entries see its value, beside `?`. Camunda 7 has one. */
  variable?: string;
  /** The values that the table is meant for, whether or not they are enforced. */
  domain?: UnaryTests;
  convert: Conversion;
}

export interface OutputColumn {
  name: string;
  label: string;
  type: FeelType;
  /** The allowed values, from the highest priority to the lowest. */
  priorities?: UnaryTests;
  fallback?: Expression;
  convert: Conversion;
}

export interface Rule {
  element: XmlElement;
  id: string;
  /** From 1. */
  index: number;
  conditions: readonly UnaryTests[];
  conclusions: readonly Expression[];
}

export interface Table {
  element: XmlElement;
  /** The key and the label of the decision or knowledge model that holds it. */
  owner: { key: string; label: string };
  hitPolicy: HitPolicy;
  aggregation?: Aggregation;
  /** What UNIQUE gives when no rule matches and there is no default output. */
  noMatch: 'error' | 'null';
  omitsEmptyOutputs: boolean;
  inputs: readonly InputColumn[];
  outputs: readonly OutputColumn[];
  rules: readonly Rule[];
}

export function hasDefaultOutput(table: Table): boolean {
  return table.outputs.some(({ fallback }) => fallback !== undefined);
}

export function nameRule({ index, id }: Rule): string {
  return `${index} ("${id}")`;
}
