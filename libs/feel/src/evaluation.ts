import { ok, refuse, type Result } from '@millrace/contracts';
import { measure, weightOfText } from './values/size';
import type { Value } from './values/value';

export interface Environment {
  /** The time for `now()` and `today()`: milliseconds since the epoch, read in UTC. */
  now: number;
  /** Gives numbers from 0 to below 1, for `uuid()` and `random number()`. */
  random?: () => number;
  /** Whose meaning applies where the two differ. By default the standard's. */
  variant?: 'standard' | 'camunda';
  /** Overrides the default step budget. */
  maxSteps?: number;
  /** Receives the step count of each expression that is evaluated with its own budget. */
  meter?: Meter;
}

export interface Meter {
  spendSteps(steps: number): void;
}

export const limits = {
  steps: 5_000_000,
  /** The size of one value: the number of values inside it, plus one for every eight characters. */
  size: 2_000_000,
  valueDepth: 256,
  callDepth: 500,
} as const;

const MAX_REASONS = 20;
const NO_REASONS: readonly string[] = [];

/** Unwinds an evaluation that cannot go on. `Evaluation.attempt` turns it into a refusal. */
export class BudgetExceeded extends Error {}

/**
 * One run of any number of expressions, which share its clock and its budget. In FEEL an error
 * gives null and evaluation continues; the reasons are kept here.
 */
export class Evaluation {
  readonly now: number;
  readonly isCamunda: boolean;
  readonly random: Environment['random'];
  /** The number of errors, including those whose reasons were not kept. */
  failures = 0;
  /** How many of them came from a date, time or duration that could not be read or compared. */
  temporalFailures = 0;
  /** The reason of the first `assert` that did not hold. */
  failedAssertion?: string;
  steps = 0;
  private readonly maxSteps: number;
  private depth = 0;
  private recorded = NO_REASONS;

  constructor(environment: Environment, variant = environment.variant) {
    this.isCamunda = variant === 'camunda';
    this.now = environment.now;
    this.random = environment.random;
    this.maxSteps = environment.maxSteps ?? limits.steps;
  }

  /** Why parts of the evaluation gave null: the first few distinct reasons, in order. */
  get reasons(): readonly string[] {
    return this.recorded;
  }

  /** Whether this result must be reported as an error. In Camunda's FEEL, nothing recovers from `assert`. */
  hasFailedWith(result: unknown): boolean {
    return (
      (result === null && this.failures > 0) ||
      (this.isCamunda && this.failedAssertion !== undefined)
    );
  }

  /** Records an error, and returns the null that stands for it. */
  fail(reason: string): null {
    this.failures++;
    this.spend(20);
    if (this.recorded.length < MAX_REASONS && !this.recorded.includes(reason)) {
      this.recorded = [...this.recorded, reason];
    }
    return null;
  }

  spend(steps: number): void {
    this.steps += steps;
    if (this.steps > this.maxSteps) {
      throw new BudgetExceeded(`needs more than ${this.maxSteps} steps`);
    }
  }

  /** Counts a level of calls. Pair it with `leave`. */
  enter(): void {
    this.spend(1);
    if (++this.depth > limits.callDepth) {
      throw new BudgetExceeded(`nests calls more than ${limits.callDepth} deep`);
    }
  }

  leave(): void {
    this.depth--;
  }

  /** Checks the size of a list or context that was just built. */
  checkValueSize<T extends Value>(value: T): T {
    const { weight, depth } = measure(value);
    this.checkSize(weight);
    if (depth > limits.valueDepth) {
      throw new BudgetExceeded(`builds a value more than ${limits.valueDepth} levels deep`);
    }
    return value;
  }

  /** Checks and charges for a string's size before it is built. */
  reserveText(length: number): void {
    const weight = weightOfText(length);
    this.checkSize(weight);
    this.spend(weight);
  }

  /** Runs the work, and refuses if it exceeds the budget. Wrap a whole evaluation in this once. */
  attempt<T>(work: (evaluation: Evaluation) => T): Result<T> {
    const { depth } = this;
    try {
      return ok(work(this));
    } catch (error) {
      this.depth = depth;
      return refuseOverrun(error);
    }
  }

  private checkSize(weight: number): void {
    if (weight > limits.size) throw new BudgetExceeded('builds a value that is too large');
  }
}

export function isStackOverflow(error: unknown): boolean {
  return error instanceof RangeError && error.message.includes('call stack');
}

function refuseOverrun(error: unknown): Result<never> {
  if (!(error instanceof BudgetExceeded) && !isStackOverflow(error)) throw error;
  const what = error instanceof BudgetExceeded ? error.message : 'nests calls too deeply';
  return refuse(
    'unprocessable',
    'FEEL_BUDGET_EXCEEDED',
    `The evaluation ${what}. Simplify the expression, or move the work to a worker.`,
  );
}
