import type { Element } from '@millrace/bpmn';
import type { Token } from '../state/state';
import { Obstacle } from './obstacle';

/** Most commands end before this, and keep no books. */
const UNWATCHED_STEPS = 200;
const REPEATED_STEPS = 20_000;
/** So that each inner instance of a large multi-instance activity can have a short loop. */
const CREDIT_FOR_NEW_WORK = 10;
const BYTES_PER_STEP = 200;
const STEPS_PER_DISPATCH = 5;
const SPARE_VISITS = 3;

/**
 * Stops a loop that never waits. Only going over the same ground again is paid for, so a
 * multi-instance activity of any size still runs in one command.
 */
export class LoopGuard {
  private steps = 0;
  private credit = REPEATED_STEPS;
  private visits?: Map<Token | undefined, Map<Element, number>>;
  private repeats?: Set<Token | undefined>;

  /** A loop that builds ever larger values would fill the log long before its steps ran out. */
  chargeForValue(bytes: number): void {
    this.credit -= Math.floor(bytes / BYTES_PER_STEP);
  }

  /** What is sent may start an instance, which costs far more than a step. */
  chargeForDispatch(): void {
    this.credit -= STEPS_PER_DISPATCH;
  }

  admit(token: Token, element: Element): void {
    if (++this.steps < UNWATCHED_STEPS && this.credit > 0) return;
    const isInnerInstance = token.parent?.loop?.total !== undefined;
    const visits = isInnerInstance ? 1 : this.visit(token.parent, element);
    this.repeats ??= new Set();
    if (visits === 1 && !this.repeats.has(token.parent)) {
      this.credit += CREDIT_FOR_NEW_WORK;
      return;
    }
    this.repeats.add(token);
    if (--this.credit >= 0 || visits <= element.incoming.length + SPARE_VISITS) return;
    throw new Obstacle(
      'ENDLESS_LOOP',
      `A loop through "${element.id}" keeps running without ever waiting. Correct the variables ` +
        'that should end it and resolve this incident, or cancel the instance.',
    );
  }

  private visit(scope: Token | undefined, element: Element): number {
    this.visits ??= new Map();
    const counts = this.visits.get(scope) ?? new Map<Element, number>();
    const count = (counts.get(element) ?? 0) + 1;
    this.visits.set(scope, counts.set(element, count));
    return count;
  }
}
