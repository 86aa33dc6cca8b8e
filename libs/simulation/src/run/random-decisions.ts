import type { ExpressionScope } from '@millrace/bpmn';
import { streamOf, type SubscriptionWait } from '@millrace/contracts';
import type { MemoryHost } from '@millrace/memory-host';
import { nextOccurrence } from '@millrace/schedule';
import { RunFault } from '../findings';
import type { DecisionSource } from '../plan/expression-hooks';
import type { ElementPlan } from '../plan/plan';
import type { Branch, Split } from '../plan/splits';
import type { Drawn, FieldValue, RandomStreams } from '../random/random-streams';
import { pick, totalWeight } from '../random/weights';
import type { Field } from '../settings/settings';
import type { ClusterTracker } from './cluster-tracker';
import type { EventQueue } from './event-queue';
import type { Visit } from './trace';

/** After this many gaps of 0 in a row, a series of boundary events is taken to draw only 0. */
const MAX_EMPTY_GAPS = 1000;

/** Draws what the environment decides in production: flows, data, and when events occur. */
export class RandomDecisions implements DecisionSource {
  constructor(
    private readonly runtime: MemoryHost,
    private readonly eventQueue: EventQueue,
    private readonly random: RandomStreams,
    private readonly trackedClusters: ClusterTracker,
  ) {}

  draw(field: Drawn<Field>): FieldValue {
    return this.random.value(field);
  }

  choose(split: Split, scope: ExpressionScope): readonly string[] {
    const { element } = split;
    const decide = (): string[] =>
      split.isExclusive ? this.chooseOne(split, scope) : this.chooseSome(split, scope);
    // Each member chooses for itself among the flows that leave the batch activity.
    const trackedCluster =
      element.batch?.activityId === element.id
        ? undefined
        : this.trackedClusters.clusterAt(scope.instanceId, element);
    return trackedCluster
      ? trackedCluster.decideOnce(scope.instanceId, element.id, decide)
      : decide();
  }

  /** How long a catch event waits. */
  waitAt({ duration, wait }: ElementPlan): number {
    const { now } = this.runtime;
    const dueAt = (wait?.timer && nextOccurrence(wait.timer, now)) ?? now;
    return dueAt - now + this.random.time(duration);
  }

  /** Schedules the occurrence of a catch event. */
  scheduleCatchEvent({ id }: SubscriptionWait, element: ElementPlan): void {
    const instanceId = streamOf(id);
    const trackedCluster = this.trackedClusters.clusterAt(instanceId, element);
    const draw = (): number => this.waitAt(element);
    this.eventQueue.add({
      at:
        this.runtime.now +
        (trackedCluster ? trackedCluster.decideOnce(instanceId, element.id, draw) : draw()),
      isLive: () => this.runtime.waits.has(id),
      run: () => this.runtime.command(instanceId, { type: 'deliver', subscriptionIds: [id] }),
    });
  }

  /** Starts drawing boundary events for the visits that have just begun one execution. */
  startBoundaryEvents(element: ElementPlan, visits: readonly Visit[]): void {
    if (element.randomEvents.length === 0) return;
    if (element.batch?.activityId !== element.id) return this.drawBoundaryEvent(element, visits);
    for (const visit of visits) this.drawBoundaryEvent(element, [visit]);
  }

  private drawBoundaryEvent(element: ElementPlan, visits: readonly Visit[]): void {
    for (let attempt = 0; attempt < MAX_EMPTY_GAPS; attempt++) {
      const randomEvent = pick(element.randomEvents, this.random.uniform(element.stream));
      if (!randomEvent) return;
      const gap = this.random.time(randomEvent.gap);
      if (gap === 0) continue;
      const isLive = (): boolean => visits.some(({ isOpen }) => isOpen);
      const run = (): void => {
        for (const visit of visits) this.triggerBoundaryEvent(visit, randomEvent.eventId);
        if (isLive()) this.drawBoundaryEvent(element, visits);
      };
      return this.eventQueue.add({ at: this.runtime.now + gap, isUrgent: true, isLive, run });
    }
  }

  private triggerBoundaryEvent({ trace, token: number, isOpen }: Visit, eventId: string): void {
    const token = this.runtime.instances.get(trace.id)?.state.tokens.get(number);
    // The boundary events of a loop belong to the loop as a whole, not to its iterations.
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
      pick(branches, this.random.uniform(element.stream) * reach);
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

  /**
   * With `needsOne`, one pass gives the same odds as redrawing until at least one flow is taken.
   */
  private drawEach(element: ElementPlan, branches: readonly Branch[], needsOne: boolean): Branch[] {
    const taken: Branch[] = [];
    branches.forEach((branch, index) => {
      const noneLeft = branches.slice(index).reduce((odds, { weight }) => odds * (1 - weight), 1);
      const reach = needsOne && taken.length === 0 ? 1 - noneLeft : 1;
      if (this.random.uniform(element.stream) * reach < branch.weight) taken.push(branch);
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
