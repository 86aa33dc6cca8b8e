import type { Element } from '@millrace/bpmn';
import type { LoopCounts } from '../events';
import type { InstanceState, Token } from '../state/state';
import { IncidentCause } from './incident-cause';

/** Visits are counted only after this many steps. Most commands end earlier. */
const UNWATCHED_STEPS = 200;
const REPEATED_STEPS = 20_000;
/** This credit lets each inner instance of a large multi-instance activity run a short loop. */
const CREDIT_FOR_NEW_WORK = 10;
const BYTES_PER_STEP = 200;
const STEPS_PER_DISPATCH = 5;
const SPARE_VISITS = 3;

type Earlier = NonNullable<InstanceState['postponed']>['loops'];

/**
 * Stops a loop that never waits. Only a repeated visit to an element uses up credit, so a
 * multi-instance activity of any size can finish.
 */
export class LoopGuard {
  private steps: number;
  private credit: number;
  /** By the number of a scope's token, and then by element. */
  private visits?: Map<number, Map<string, number>>;
  /** The tokens that are repeated visits. What runs inside them is repeated too. */
  private repeats?: Set<number>;

  /** `earlier` are the counts of the slices before this one. */
  constructor(private readonly earlier?: Earlier) {
    this.steps = earlier?.steps ?? 0;
    this.credit = earlier?.credit ?? REPEATED_STEPS;
  }

  get hasSeenRepeats(): boolean {
    return this.repeats !== undefined;
  }

  /** A loop that builds ever larger values would fill the log long before its steps ran out. */
  chargeForValue(bytes: number): void {
    this.credit -= Math.floor(bytes / BYTES_PER_STEP);
  }

  /** What is sent may start an instance, which costs far more than a step. */
  chargeForDispatch(): void {
    this.credit -= STEPS_PER_DISPATCH;
  }

  countVisit(token: Token, element: Element): void {
    if (++this.steps < UNWATCHED_STEPS && this.credit > 0) return;
    const scope = token.parent?.id ?? 0;
    const isInnerInstance = token.parent?.loop?.total !== undefined;
    const visits = isInnerInstance ? 1 : this.visit(scope, element);
    const isInRepeat = this.repeats?.has(scope) || this.earlier?.repeats[scope];
    if (visits === 1 && !isInRepeat) {
      this.credit += CREDIT_FOR_NEW_WORK;
      return;
    }
    (this.repeats ??= new Set()).add(token.id);
    if (--this.credit >= 0 || visits <= element.incoming.length + SPARE_VISITS) return;
    throw new IncidentCause(
      'ENDLESS_LOOP',
      `A loop through "${element.id}" keeps running without ever waiting. Correct the variables ` +
        'that should end it and resolve this incident, or cancel the instance.',
    );
  }

  /** This slice's counters for the tokens that still exist. The next slice continues from them. */
  counts({ tokens }: InstanceState): LoopCounts {
    const visits = [...(this.visits ?? [])].filter(([scope]) => tokens.has(scope));
    return {
      steps: this.steps,
      credit: this.credit,
      visits: visits.map(([scope, counts]) => [scope, [...counts]]),
      repeats: [...(this.repeats ?? [])].filter((id) => tokens.has(id)),
    };
  }

  private visit(scope: number, { id }: Element): number {
    this.visits ??= new Map();
    const counts = this.visits.get(scope) ?? new Map(this.earlier?.visits[scope]);
    const count = (counts.get(id) ?? 0) + 1;
    this.visits.set(scope, counts.set(id, count));
    return count;
  }
}
