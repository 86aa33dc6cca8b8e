import type { RunScript } from '@millrace/contracts';
import { type Environment, Evaluation, type Scope, type Value } from '@millrace/feel';

/** A compiled boxed expression. */
export type Logic = (scope: Scope, evaluation: Evaluation) => Value;

export interface Match {
  decision: string;
  ruleId: string;
  index: number;
  outputs: Value;
}

/** Charging for each match makes the step budget limit the audit trail too. */
const STEPS_PER_MATCH = 50;

export interface DecisionEnvironment extends Environment {
  /** Without it, JavaScript fails the decision. */
  runScript?: RunScript;
}

/** One evaluation of a decision, with all that it requires. */
export class Run extends Evaluation {
  readonly matches: Match[] = [];
  readonly runScript: RunScript | undefined;

  constructor(environment: DecisionEnvironment, variant: Environment['variant']) {
    super(environment, variant);
    this.runScript = environment.runScript;
  }
}

export function recordMatch(evaluation: Evaluation, match: Match): void {
  evaluation.spend(STEPS_PER_MATCH);
  if (evaluation instanceof Run) evaluation.matches.push(match);
}

/**
 * Ends an evaluation. In FEEL an error gives null and evaluation continues. But conflicting rules
 * or an input of the wrong type must not look like a result to the decisions that depend on it.
 */
export class DecisionFailure extends Error {
  constructor(
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}

export const EMPTY_SCOPE: Scope = new Map();

export function nest(outer: Scope, inner: Scope): Scope {
  return {
    get(name) {
      const value = inner.get(name);
      return value === undefined ? outer.get(name) : value;
    },
  };
}

export function bind(outer: Scope, name: string, value: Value): Scope {
  return { get: (wanted) => (wanted === name ? value : outer.get(wanted)) };
}
