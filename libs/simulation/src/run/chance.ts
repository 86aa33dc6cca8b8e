import type { ExpressionScope } from '@millrace/bpmn';
import { streamOf, type SubscriptionWait } from '@millrace/contracts';
import type { Runtime } from '@millrace/runtime';
import { nextOccurrence } from '@millrace/schedule';
import { RunFault } from '../findings';
import type { ElementPlan } from '../plan/plan';
import type { Branch, Split } from '../plan/splits';
import type { Oracle } from '../plan/switchboard';
import type { Dice, Drawn, FieldValue } from '../random/dice';
import { pick, totalWeight } from '../random/weights';
import type { Field } from '../settings/settings';
import type { Agenda } from './agenda';
import type { Cohorts } from './cohorts';
import type { Stay } from './trace';

/** A series of boundary events that draws this many gaps of 0 in a row can draw nothing else. */
const MAX_EMPTY_GAPS = 1000;

/** Decides what production leaves to the outside: flows, data, and when events occur. */
export class Chance implements Oracle {
  constructor(
    private readonly runtime: Runtime,
    private readonly agenda: Agenda,
    private readonly dice: Dice,
    private readonly cohorts: Cohorts,
  ) {}

  draw(field: Drawn<Field>): FieldValue {
    return this.dice.value(field);
  }

  choose(split: Split, scope: ExpressionScope): readonly string[] {
    const { element } = split;
    const decide = (): string[] =>
      split.isExclusive ? this.chooseOne(split, scope) : this.chooseSome(split, scope);
    // The flows out of the batch activity itself are each member's own affair.
    const cohort =
      element.batch?.activityId === element.id
        ? undefined
        : this.cohorts.around(scope.instanceId, element);
    return cohort ? cohort.together(scope.instanceId, element.id, decide) : decide();
  }

  /** How long a catch event waits. */
  waitAt({ duration, wait }: ElementPlan): number {
    const { now } = this.runtime;
    const dueAt = (wait?.timer && nextOccurrence(wait.timer, now)) ?? now;
    return dueAt - now + this.dice.time(duration);
  }

  /** Lets a catch event occur when its time has come. */
  await({ id }: SubscriptionWait, element: ElementPlan): void {
    const instanceId = streamOf(id);
    const cohort = this.cohorts.around(instanceId, element);
    const draw = (): number => this.waitAt(element);
    this.agenda.add({
      at: this.runtime.now + (cohort ? cohort.together(instanceId, element.id, draw) : draw()),
      isLive: () => this.runtime.waits.has(id),
      keep: () => this.runtime.command(instanceId, { type: 'deliver', subscriptionIds: [id] }),
    });
  }

  /** Begins the series of boundary events for those who have just started one execution. */
  expose(element: ElementPlan, stays: readonly Stay[]): void {
    if (element.hazards.length === 0) return;
    if (element.batch?.activityId !== element.id) return this.drawHazard(element, stays);
    for (const stay of stays) this.drawHazard(element, [stay]);
  }

  private drawHazard(element: ElementPlan, stays: readonly Stay[]): void {
    for (let attempt = 0; attempt < MAX_EMPTY_GAPS; attempt++) {
      const hazard = pick(element.hazards, this.dice.uniform(element.stream));
      if (!hazard) return;
      const gap = this.dice.time(hazard.gap);
      if (gap === 0) continue;
      const isLive = (): boolean => stays.some(({ isOpen }) => isOpen);
      const keep = (): void => {
        for (const stay of stays) this.strike(stay, hazard.eventId);
        if (isLive()) this.drawHazard(element, stays);
      };
      return this.agenda.add({ at: this.runtime.now + gap, isUrgent: true, isLive, keep });
    }
  }

  private strike({ trace, token: number, isOpen }: Stay, eventId: string): void {
    const token = this.runtime.instances.get(trace.id)?.state.tokens.get(number);
    // The boundary events of a loop belong to the whole, and not to its rounds.
    const owner = token?.index === undefined ? token : token.parent;
    const wait = [...(owner?.waits ?? [])].find(
      (each) => each.kind === 'subscription' && each.elementId === eventId,
    );
    if (isOpen && wait) {
      this.runtime.command(trace.id, { type: 'deliver', subscriptionIds: [wait.id] });
    }
  }

  private chooseOne({ element, branches, defaultFlowId }: Split, scope: ExpressionScope): string[] {
    const reach = defaultFlowId === undefined ? totalWeight(branches) : 1;
    const branch =
      branches.find(({ test }) => test?.(scope)) ??
      pick(branches, this.dice.uniform(element.stream) * reach);
    return [branch?.flowId ?? defaultFlowId ?? noWayOut(element)];
  }

  private chooseSome(
    { element, branches, defaultFlowId }: Split,
    scope: ExpressionScope,
  ): string[] {
    const open = branches.filter(({ flowId }) => flowId !== defaultFlowId);
    const held = open.filter(({ test }) => test?.(scope));
    const drawn = this.drawEach(element, open, held.length === 0 && defaultFlowId === undefined);
    const taken = [...held, ...drawn].map(({ flowId }) => flowId);
    return taken.length > 0 ? taken : [defaultFlowId ?? noWayOut(element)];
  }

  /** With `needsOne`, the odds are those of drawing again until a flow is taken, in one pass. */
  private drawEach(element: ElementPlan, branches: readonly Branch[], needsOne: boolean): Branch[] {
    const taken: Branch[] = [];
    branches.forEach((branch, index) => {
      const noneLeft = branches.slice(index).reduce((odds, { weight }) => odds * (1 - weight), 1);
      const reach = needsOne && taken.length === 0 ? 1 - noneLeft : 1;
      if (this.dice.uniform(element.stream) * reach < branch.weight) taken.push(branch);
    });
    return taken;
  }
}

function noWayOut({ place }: ElementPlan): never {
  throw new RunFault(
    place,
    'For one instance no condition holds. Give probabilities, or a default flow.',
  );
}
