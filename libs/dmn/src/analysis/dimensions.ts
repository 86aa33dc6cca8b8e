import {
  conforms,
  type Evaluation,
  type FeelType,
  type UnaryTests,
  type Value,
} from '@millrace/feel';
import { allowedValuesOf } from '../model/item-definitions';
import { EMPTY_SCOPE } from '../run';
import { boundariesOf } from '../table/partition';
import type { InputColumn, Table } from '../table/table';
import { samplesAround } from './samples';

/** A bit for each rule, the first rule lowest. */
export type RuleSet = bigint;

/** Values of an input that the rules treat alike. */
export interface Region {
  /** Undefined when the rules ignore the input, or test it in a way that cannot be analysed. */
  example?: Value;
  /** The rules that match these values for certain, and those that may. */
  certain: RuleSet;
  possible: RuleSet;
}

/** One input of a table. Columns with the same expression are one input. */
export interface Dimension {
  label: string;
  regions: Region[];
}

interface Column {
  header: InputColumn;
  entries: UnaryTests[];
}

/** `declared` holds the types of the input data, by name. */
export function dimensionsOf(
  table: Table,
  declared: ReadonlyMap<string, FeelType>,
  budget: Evaluation,
): Dimension[] {
  const groups = new Map<string, Column[]>();
  table.inputs.forEach((header, index) => {
    const entries = table.rules.flatMap(({ conditions }) => conditions[index] ?? []);
    groups.set(header.label, [...(groups.get(header.label) ?? []), { header, entries }]);
  });
  return [...groups].map(([label, columns]) => {
    const types = [...columns.map(({ header }) => header.type), declared.get(label) ?? []].flat();
    const domains = [
      ...columns.flatMap(({ header }) => header.domain ?? []),
      ...types.flatMap((type) => allowedValuesOf(type) ?? []),
    ];
    const isAllowed = (value: Value): boolean =>
      types.every((type) => conforms(value, type, budget)) &&
      domains.every((domain) => domain.test(value, EMPTY_SCOPE, budget));

    const entries = columns.flatMap((column) => column.entries);
    const isTested = entries.some(({ description }) => description?.kind === 'tests');
    const boundaries = isTested ? boundariesOf([...entries, ...domains]) : undefined;
    const samples = boundaries ? samplesAround(boundaries).filter(isAllowed) : [];
    const examples = samples.length > 0 ? samples : [undefined];
    const regions = examples.map((example) => regionOf(example, columns, budget));
    return { label, regions: distinct(regions) };
  });
}

function regionOf(example: Value | undefined, columns: Column[], budget: Evaluation): Region {
  const region = { example, certain: -1n, possible: -1n };
  for (const { entries } of columns) {
    budget.spend(entries.length);
    const verdicts = entries.map((entry) => verdictOf(entry, example, budget));
    region.certain &= toRuleSet(verdicts.map((verdict) => verdict === true));
    region.possible &= toRuleSet(verdicts.map((verdict) => verdict !== false));
  }
  return region;
}

function verdictOf(
  entry: UnaryTests,
  example: Value | undefined,
  budget: Evaluation,
): boolean | undefined {
  if (entry.description?.kind === 'any') return true;
  if (!entry.description || example === undefined) return undefined;
  return entry.test(example, EMPTY_SCOPE, budget);
}

function toRuleSet(members: boolean[]): RuleSet {
  return BigInt(`0b0${members.reverse().map(Number).join('')}`);
}

function distinct(regions: Region[]): Region[] {
  const byRules = new Map<string, Region>();
  for (const region of regions) {
    const key = `${region.certain.toString(32)} ${region.possible.toString(32)}`;
    if (!byRules.has(key)) byRules.set(key, region);
  }
  return [...byRules.values()];
}
