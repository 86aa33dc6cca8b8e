import {
  addNumbers,
  compare,
  describeValue,
  equals,
  isContext,
  isNumber,
  rangeIncludes,
  type Evaluation,
  type Expression,
  type Scope,
  type Value,
} from '@millrace/feel';
import { listInWords } from '../report';
import { DecisionFailure, recordMatch, type Logic } from '../run';
import { givesList } from './hit-policy';
import type { Matcher } from './matcher';
import { hasDefaultOutput, nameRule, type OutputColumn, type Rule, type Table } from './table';

interface Hit {
  rule: Rule;
  /** The value of a single output, or a context of several. */
  outputs: Value;
}

export function tableLogic(table: Table, matcher: Matcher): Logic {
  return (scope, evaluation) => {
    let unreadable: number[] | undefined;
    const values = table.inputs.map(({ expression, convert }, column) => {
      const failuresBefore = evaluation.temporalFailures;
      const value = expression.run(scope, evaluation);
      const hasFailed = value === null && evaluation.temporalFailures > failuresBefore;
      if (hasFailed) (unreadable ??= []).push(column);
      return convert(value, evaluation, scope);
    });
    const { rules, undecided } = matcher.match(values, scope, evaluation);
    if (unreadable ?? undecided) {
      const columns = [...(undecided ?? []), ...testedFirst(table, unreadable ?? [], rules)];
      requireExplicitMatch(table, columns, rules, values, evaluation);
    }
    if (rules.length === 0) return withoutMatch(table, values, scope, evaluation);

    const all = rules.map((rule) => ({
      rule,
      outputs: conclude(table, rule.conclusions, scope, evaluation),
    }));
    const hits = select(table, all, values);
    for (const { rule, outputs } of hits) {
      const { id: ruleId, index } = rule;
      recordMatch(evaluation, { decision: table.owner.key, ruleId, index, outputs });
    }
    if (table.aggregation) return aggregate(table, hits, values);
    if (givesList(table)) return evaluation.checkValueSize(hits.map(({ outputs }) => outputs));
    return hits[0]?.outputs ?? null;
  };
}

function tests(rule: Rule, column: number): boolean {
  return rule.conditions[column]?.description?.kind !== 'any';
}

/** The columns that a rule tests. With FIRST, the rules after the matching one do not count. */
function testedFirst({ rules, hitPolicy }: Table, columns: number[], matched: Rule[]): number[] {
  const considered = hitPolicy === 'FIRST' ? rules.slice(0, matched[0]?.index) : rules;
  return columns.filter((column) => considered.some((rule) => tests(rule, column)));
}

/** A date that could not be used is an error, unless a rule is written for that very value. */
function requireExplicitMatch(
  table: Table,
  columns: number[],
  matched: Rule[],
  values: Value[],
  { reasons }: Evaluation,
): void {
  const column = columns.find((each) => !matched.some((rule) => tests(rule, each)));
  if (column === undefined) return;
  const cause = `the input "${table.inputs[column]?.label}" cannot be used: ${reasons[0]}.`;
  const remedy = 'Give it in ISO 8601, with an offset if the rules have one.';
  throw failure(table, values, 'TYPE_MISMATCH', `${cause} ${remedy}`);
}

function conclude(
  { outputs, omitsEmptyOutputs }: Table,
  entries: readonly (Expression | undefined)[],
  scope: Scope,
  evaluation: Evaluation,
): Value {
  const values = outputs.map(({ convert }, column) =>
    convert(entries[column]?.run(scope, evaluation) ?? null, evaluation, scope),
  );
  if (outputs.length === 1) return values[0] ?? null;
  const context = new Map<string, Value>();
  for (const [column, { name }] of outputs.entries()) {
    if (!omitsEmptyOutputs || entries[column]?.source) context.set(name, values[column] ?? null);
  }
  return evaluation.checkValueSize(context);
}

function withoutMatch(table: Table, values: Value[], scope: Scope, evaluation: Evaluation): Value {
  if (hasDefaultOutput(table)) {
    const defaults = table.outputs.map(({ fallback }) => fallback);
    const outputs = conclude(table, defaults, scope, evaluation);
    return givesList(table) ? [outputs] : outputs;
  }
  if (table.hitPolicy === 'UNIQUE' && table.noMatch === 'error') {
    const remedy = 'Correct the inputs, or add a rule or a default output.';
    throw failure(table, values, 'NO_RULE_MATCHED', `no rule matches. ${remedy}`);
  }
  if (table.aggregation === 'COUNT') return 0;
  return givesList(table) ? [] : null;
}

/** The hits that make up the result, in result order. */
function select(table: Table, hits: Hit[], values: Value[]): Hit[] {
  switch (table.hitPolicy) {
    case 'UNIQUE': {
      if (hits.length === 1) return hits;
      const rules = listInWords(hits.map(({ rule }) => nameRule(rule)));
      const cause = `rules ${rules} match, but UNIQUE allows only one.`;
      const remedy = 'Narrow their conditions, or choose another hit policy.';
      throw failure(table, values, 'HIT_POLICY_VIOLATED', `${cause} ${remedy}`);
    }
    case 'ANY': {
      if (hits.every(({ outputs }) => equals(outputs, hits[0]?.outputs ?? null))) return hits;
      const cause = `${describeHits(hits)}, but ANY needs them to agree.`;
      const remedy = 'Narrow their conditions, or give them the same outputs.';
      throw failure(table, values, 'HIT_POLICY_VIOLATED', `${cause} ${remedy}`);
    }
    case 'PRIORITY':
      return byPriority(table, hits).slice(0, 1);
    case 'OUTPUT ORDER':
      return byPriority(table, hits);
    default:
      return hits;
  }
}

/** The leftmost output decides first, and the order of the rules last. */
function byPriority({ outputs: columns }: Table, hits: Hit[]): Hit[] {
  const ranked = hits.map((hit) => {
    const { outputs } = hit;
    const ranks = columns.map((column) => {
      const value = columns.length > 1 && isContext(outputs) ? outputs.get(column.name) : outputs;
      return rankOf(value ?? null, column);
    });
    return { hit, ranks };
  });
  ranked.sort((a, b) => a.ranks.reduce((order, rank, i) => order || rank - (b.ranks[i] ?? 0), 0));
  return ranked.map(({ hit }) => hit);
}

function rankOf(value: Value, { priorities }: OutputColumn): number {
  if (priorities?.description?.kind !== 'tests') return 0;
  const { tests } = priorities.description;
  const rank = tests.findIndex((test) =>
    test.kind === 'equal' ? equals(value, test.value) : rangeIncludes(test.range, value),
  );
  return rank < 0 ? tests.length : rank;
}

function aggregate(table: Table, hits: Hit[], values: Value[]): Value {
  const { aggregation } = table;
  if (aggregation === 'COUNT') return hits.length;
  // A rule with an empty output has nothing to add.
  const operands = hits.map(({ outputs }) => outputs).filter((value) => value !== null);
  let total: Value = aggregation === 'SUM' && operands.length > 0 ? 0 : (operands[0] ?? null);
  for (const operand of operands) {
    total = aggregation === 'SUM' ? add(total, operand) : extreme(aggregation, total, operand);
    if (total !== null) continue;
    const cause = `${describeHits(hits)}, of which there is no ${aggregation}.`;
    throw failure(table, values, 'TYPE_MISMATCH', `${cause} Make every output a number.`);
  }
  return total;
}

function add(a: Value, b: Value): Value {
  return isNumber(a) && isNumber(b) ? addNumbers(a, b) : null;
}

function extreme(aggregation: Table['aggregation'], a: Value, b: Value): Value {
  const order = compare(a, b);
  if (order === null) return null;
  return (aggregation === 'MIN' ? order <= 0 : order >= 0) ? a : b;
}

function describeHits(hits: Hit[]): string {
  return listInWords(
    hits.map(({ rule, outputs }) => `rule ${nameRule(rule)} gives ${describeValue(outputs)}`),
  );
}

function failure(table: Table, values: Value[], code: string, cause: string): DecisionFailure {
  const inputs = table.inputs.map(
    ({ label }, i) => `${label} = ${describeValue(values[i] ?? null)}`,
  );
  const given = inputs.length > 0 ? ` for ${inputs.join(', ')}` : '';
  return new DecisionFailure(code, `${table.owner.label} failed${given}: ${cause}`);
}
