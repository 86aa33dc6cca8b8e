import type { Steps } from '@millrace/contracts';
import { Evaluation, type Scope, type UnaryTests, type Value } from '@millrace/feel';
import { bind, EMPTY_SCOPE } from '../run';
import { boundariesOf, cellOf, isTotallyOrdered } from './partition';
import type { Rule, Table } from './table';
import { type Adaptation, adaptationFor } from './temporal-inputs';

/** A bit for each rule. */
type RuleSet = Int32Array;

/** Limits the cache of one column, in words of 32 rules. */
const MAX_CACHED_WORDS = 250_000;
const BYTES_PER_ENTRY = 32;

export interface Matches {
  /** The rules whose conditions hold, in the table's order. */
  rules: Rule[];
  /** The columns in which a rule failed only because a date could not be read or compared. */
  undecided?: Set<number>;
}

/** Caches, for each cell of a column (see `cellOf`), the rules that its constant entries allow. */
class ColumnIndex {
  private readonly boundaries: readonly Value[];
  private readonly known = new Map<number, RuleSet>();
  private readonly isUsable: boolean;
  readonly adapt: Adaptation | undefined;

  constructor(private readonly entries: readonly UnaryTests[]) {
    const boundaries = boundariesOf(entries);
    this.adapt = adaptationFor(entries);
    this.boundaries = boundaries ?? [];
    this.isUsable = boundaries !== undefined && isTotallyOrdered(boundaries);
  }

  /** Undefined when the index cannot be used, so that each entry has to be tested. */
  candidates(value: Value): RuleSet | undefined {
    const cell = this.isUsable ? cellOf(value, this.boundaries) : undefined;
    if (cell === undefined) return undefined;
    return this.known.get(cell) ?? this.computeRules(cell, value);
  }

  private computeRules(cell: number, value: Value): RuleSet {
    // Not charged to the caller's budget, so that no result depends on what was evaluated before.
    const scratch = new Evaluation({ now: 0, maxSteps: Infinity });
    const rules = new Int32Array(Math.ceil(this.entries.length / 32));
    this.entries.forEach((entry, position) => {
      if (entry.description && !entry.test(value, EMPTY_SCOPE, scratch)) return;
      rules[position >>> 5] = (rules[position >>> 5] ?? 0) | (1 << (position & 31));
    });
    if (this.known.size * rules.length < MAX_CACHED_WORDS) this.known.set(cell, rules);
    return rules;
  }
}

/** Finds the rules whose conditions hold, in the table's order. */
export class Matcher {
  private constructor(
    private readonly table: Table,
    private readonly indexes: readonly ColumnIndex[],
  ) {}

  static *of(table: Table): Steps<Matcher> {
    const indexes: ColumnIndex[] = [];
    for (const column of table.inputs.keys()) {
      yield BYTES_PER_ENTRY * table.rules.length;
      indexes.push(new ColumnIndex(table.rules.flatMap((rule) => rule.conditions[column] ?? [])));
    }
    return new Matcher(table, indexes);
  }

  match(inputs: readonly Value[], scope: Scope, evaluation: Evaluation): Matches {
    const values = inputs.map((value, column) => this.indexes[column]?.adapt?.(value) ?? value);
    const { rules, hitPolicy } = this.table;
    const sets = this.indexes.map((index, column) => index.candidates(values[column] ?? null));
    const words = Math.ceil(rules.length / 32);
    evaluation.spend(words * (sets.length + 1));

    const matched: Matches = { rules: [] };
    for (let word = 0; word < words; word++) {
      let bits = -1;
      for (const set of sets) bits &= set?.[word] ?? -1;
      // Visits the bits that are set, lowest first.
      for (; bits !== 0; bits &= bits - 1) {
        const rule = rules[word * 32 + 31 - Math.clz32(bits & -bits)];
        if (!rule) break;
        if (!this.passesUnindexedEntries(rule, sets, values, scope, evaluation, matched)) continue;
        matched.rules.push(rule);
        if (hitPolicy === 'FIRST') return matched;
      }
    }
    return matched;
  }

  private passesUnindexedEntries(
    rule: Rule,
    sets: readonly (RuleSet | undefined)[],
    values: readonly Value[],
    scope: Scope,
    evaluation: Evaluation,
    matches: Matches,
  ): boolean {
    evaluation.spend(1);
    let undecided: number | undefined;
    const passesOthers = rule.conditions.every((condition, column) => {
      if (condition.description && sets[column]) return true;
      const value = values[column] ?? null;
      const variable = this.table.inputs[column]?.variable;
      const failuresBefore = evaluation.temporalFailures;
      if (condition.test(value, variable ? bind(scope, variable, value) : scope, evaluation)) {
        return true;
      }
      if (evaluation.temporalFailures === failuresBefore) return false;
      undecided ??= column;
      return true;
    });
    if (!passesOthers || undecided === undefined) return passesOthers;
    (matches.undecided ??= new Set()).add(undecided);
    return false;
  }
}
