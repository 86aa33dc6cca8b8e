import type { Warning } from '@millrace/contracts';
import { describeValue, equals, Evaluation } from '@millrace/feel';
import type { XmlElement } from '@millrace/xml';
import { nodeOf, type Decision } from '../decision';
import type { GraphNode } from '../graph/node';
import { hasDefaultOutput, nameRule, type Rule, type Table } from '../table/table';
import { dimensionsOf, type Dimension, type Region, type RuleSet } from './dimensions';

/** Finding a gap is NP-hard, so the work on each table, and on all together, is bounded. */
const STEPS_PER_TABLE = 20_000_000;
const STEPS_IN_ALL = 100_000_000;
const MAX_OVERLAPS = 10;

type Warn = (element: XmlElement, message: string) => void;

/**
 * Warns about overlapping rules in UNIQUE and ANY tables, and about gaps in UNIQUE tables. It
 * reports only what can be proved from entries made of literals and ranges, each with an example.
 */
export function analyseTables(decisions: readonly Decision[]): Warning[] {
  const warnings: Warning[] = [];
  const subjects = decisions
    .flatMap((decision) => nodeOf(decision) ?? [])
    .flatMap((node) => node.tables.map((table) => ({ node, table })))
    .filter(({ table }) => table.hitPolicy === 'UNIQUE' || table.hitPolicy === 'ANY');
  const maxSteps = Math.min(STEPS_PER_TABLE, Math.floor(STEPS_IN_ALL / subjects.length));

  for (const { node, table } of subjects) {
    const warn: Warn = (element, message) => {
      const fault = node.model.report.locate(element, `${node.label}: ${message}`);
      warnings.push({ kind: 'advice', ...fault });
    };
    const budget = new Evaluation({ now: 0, maxSteps });
    if (budget.attempt(() => analyse(node, table, budget, warn)).ok) continue;
    warn(table.element, 'the table is too large to check in full for overlaps and gaps. Split it.');
  }
  return warnings;
}

function analyse(node: GraphNode, table: Table, budget: Evaluation, warn: Warn): void {
  const declared = new Map([
    ...node.requires.map(({ variable, type }) => [variable, type] as const),
    ...node.parameters.map(({ name, type }) => [name, type] as const),
  ]);
  const dimensions = dimensionsOf(table, declared, budget);
  warnOfOverlaps(table, dimensions, budget, warn);
  if (table.hitPolicy !== 'UNIQUE' || hasDefaultOutput(table)) return;
  const gap = findGap(table, dimensions, budget);
  if (!gap) return;
  const example = describeExample(dimensions, gap);
  warn(table.element, `no rule matches ${example}. Add a rule or a default output.`);
}

function warnOfOverlaps(
  table: Table,
  dimensions: Dimension[],
  budget: Evaluation,
  warn: Warn,
): void {
  const { rules, hitPolicy } = table;
  let found = 0;
  for (const [position, rule] of rules.entries()) {
    const own = 1n << BigInt(position);
    let earlier: RuleSet = own - 1n;
    for (const { regions } of dimensions) {
      budget.spend(regions.length * costOfRuleSet(table));
      earlier &= regions.reduce((met, { certain }) => (certain & own ? met | certain : met), 0n);
    }
    if (earlier === 0n) continue;

    budget.spend(position);
    const members = [...earlier.toString(2)].reverse();
    const other = rules.find(
      (each, index) => members[index] === '1' && (hitPolicy === 'UNIQUE' || disagree(rule, each)),
    );
    if (!other) continue;
    if (++found > MAX_OVERLAPS) {
      warn(table.element, 'more rules overlap than are listed. Fix these, and check again.');
      return;
    }
    const both = own | (1n << BigInt(rules.indexOf(other)));
    const shared = dimensions.map(({ regions }) =>
      regions.find(({ certain }) => (certain & both) === both),
    );
    const objection = hitPolicy === 'ANY' ? 'with different outputs' : 'but UNIQUE allows only one';
    warn(
      rule.element,
      `rules ${nameRule(other)} and ${nameRule(rule)} both match ${describeExample(dimensions, shared)}, ` +
        `${objection}. Narrow their conditions, or choose another hit policy.`,
    );
  }
}

/** Overlap is the purpose of ANY, as long as the outputs agree. */
function disagree(a: Rule, b: Rule): boolean {
  return a.conclusions.some(({ constant }, column) => {
    const other = b.conclusions[column]?.constant;
    return constant && other && !equals(constant.value, other.value);
  });
}

/** A region of each dimension such that no rule can match. */
function findGap(table: Table, dimensions: Dimension[], budget: Evaluation): Region[] | undefined {
  const covered = dimensions.map(() => new Set<string>());
  const search = (depth: number, rules: RuleSet): Region[] | undefined => {
    const dimension = dimensions[depth];
    if (!dimension) return rules === 0n ? [] : undefined;
    const key = rules.toString(32);
    if (covered[depth]?.has(key)) return undefined;
    for (const region of dimension.regions) {
      budget.spend(10 * costOfRuleSet(table));
      const rest = search(depth + 1, rules & region.possible);
      if (rest) return [region, ...rest];
    }
    covered[depth]?.add(key);
    return undefined;
  };
  return search(0, (1n << BigInt(table.rules.length)) - 1n);
}

function costOfRuleSet({ rules }: Table): number {
  return 1 + (rules.length >> 9);
}

function describeExample(dimensions: Dimension[], regions: (Region | undefined)[]): string {
  const values = dimensions.flatMap(({ label }, index) => {
    const example = regions[index]?.example;
    return example === undefined ? [] : `${label} = ${describeValue(example)}`;
  });
  return values.join(', ') || 'any input';
}
