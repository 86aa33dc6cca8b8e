import type { ClusterEvent } from '@millrace/batch';
import { type Effect, isClusterId, ok, type Outcome, type Result } from '@millrace/contracts';
import type { InstanceEvent } from '@millrace/engine';
import { MemoryHost } from '@millrace/memory-host';
import { runScript } from '@millrace/sandbox';
import { refusalOf, RunFault } from '../findings';
import type { ElementPlan, Plan, ProcessPlan } from '../plan/plan';
import { RandomStreams } from '../random/random-streams';
import { LAST_INSTANT } from '../time/units';
import { ClusterTracker } from './cluster-tracker';
import { remainingTokens, resourceUse } from './ending';
import { EventQueue } from './event-queue';
import { Fifo } from './fifo';
import { Pool } from './pool';
import { RandomDecisions } from './random-decisions';
import { Recorder } from './recorder';
import type { Observer, RunEnd } from './records';
import { SimulatedWorkers } from './simulated-workers';

/**
 * A run counts as endless after `events` events, plus `perInstance` for each open instance, during
 * which no instance starts or ends.
 */
const ENDLESS = { events: 1_000_000, perInstance: 500 };

/**
 * `number` selects the random draws: runs with different numbers differ, and each is repeatable.
 */
export function runOnce(
  plan: Plan,
  number: number,
  observers: readonly Observer[],
): Result<RunEnd> {
  try {
    return ok(new Run(plan, new RandomStreams(number), observers).toEnd());
  } catch (error) {
    if (error instanceof RunFault) return refusalOf([error.fault]);
    throw error;
  }
}

/** One run: the engine's runtime, with simulated arrivals, workers and random events around it. */
class Run {
  private readonly startsAt: number;
  private readonly endsAt: number;
  private readonly runtime: MemoryHost;
  private readonly eventQueue = new EventQueue();
  private readonly pool: Pool;
  private readonly recorder: Recorder;
  private readonly trackedClusters: ClusterTracker;
  private readonly randomDecisions: RandomDecisions;
  private readonly workers: SimulatedWorkers;
  private readonly byDefinition = new Map<string, ProcessPlan>();
  /** A listener must not call the runtime, so its actions are queued here. */
  private readonly pending = new Fifo<() => void>();

  constructor(
    private readonly plan: Plan,
    private readonly random: RandomStreams,
    observers: readonly Observer[],
  ) {
    this.startsAt = Math.min(...plan.processes.map(({ startsAt }) => startsAt));
    this.endsAt = Math.max(...plan.processes.map(({ endsAt }) => endsAt));
    const listener = (id: string, outcome: Outcome): void => this.onEvents(id, outcome);
    const runtime = new MemoryHost({
      now: this.startsAt,
      keepsEnded: false,
      listener,
      runScript,
      seed: String(random.run),
    });
    const later = (action: () => void): void => this.pending.push(action);
    const observer: Required<Observer> = {
      instance: (record) => observers.forEach((each) => each.instance?.(record)),
      activity: (record) => observers.forEach((each) => each.activity?.(record)),
      cluster: (record) => observers.forEach((each) => each.cluster?.(record)),
    };
    this.runtime = runtime;
    this.pool = new Pool(plan);
    this.recorder = new Recorder(plan.processes, observer, (visit) =>
      this.randomDecisions.startBoundaryEvents(visit.element, [visit]),
    );
    this.trackedClusters = new ClusterTracker(
      this.recorder.traces,
      observer.cluster,
      (trackedCluster) => {
        later(() => this.workers.releaseCluster(trackedCluster));
      },
    );
    this.randomDecisions = new RandomDecisions(
      runtime,
      this.eventQueue,
      random,
      this.trackedClusters,
    );
    const { eventQueue, pool, recorder, trackedClusters, randomDecisions } = this;
    this.workers = new SimulatedWorkers({
      runtime,
      eventQueue,
      random,
      pool,
      recorder,
      trackedClusters,
      randomDecisions,
      later,
    });
  }

  toEnd(): RunEnd {
    const { plan, runtime, recorder, startsAt: startedAt } = this;
    for (const process of plan.processes) this.install(process);
    const wasCutOff = plan.hooks.during(this.randomDecisions, () => this.advance());
    const endedAt = wasCutOff ? this.endsAt : Math.max(recorder.lastEventAt, startedAt);
    recorder.abandon(endedAt);
    const leftAt = remainingTokens(runtime, recorder);
    const resources = resourceUse(this.pool, startedAt, endedAt);
    return { startedAt, endedAt, wasCutOff, completed: recorder.completed, leftAt, resources };
  }

  private install(process: ProcessPlan): void {
    const processes = [{ resource: process.resource, process: process.model }];
    const deployment = this.runtime.install({ processes, decisions: [], warnings: [] });
    for (const { id } of deployment.processes) this.byDefinition.set(id, process);
    this.expectArrival(process, process.startsAt, process.instances);
  }

  private expectArrival(process: ProcessPlan, at: number, left: number): void {
    // An arrival after the end of the whole run stays queued, to show that the run was cut off.
    if (left === 0 || (at > process.endsAt && process.endsAt < this.endsAt)) return;
    const run = (): void => {
      const started = this.runtime.start({ key: process.key });
      if (!started.ok) throw new RunFault(process.place, started.problem.message);
      this.pending.push(() =>
        this.expectArrival(process, at + this.random.time(process.arrival), left - 1),
      );
    };
    this.eventQueue.add({ at, isLive: () => true, run });
  }

  /** Runs until nothing is left to do. Returns true if the simulated period ended first. */
  private advance(): boolean {
    const { runtime, eventQueue, pool } = this;
    for (;;) {
      const timerAt = runtime.nextDueAt ?? Infinity;
      const shiftAt = pool.nextShift(runtime.now);
      const at = Math.min(eventQueue.nextAt, timerAt, shiftAt);
      if (at === Infinity) return false;
      if (at > this.endsAt) return true;
      this.checkForEndlessness(at);
      if (at > runtime.now || at === timerAt) runtime.advanceTo(at);
      if (at === shiftAt) pool.dispatch(at);
      else if (at !== timerAt) eventQueue.runNext();
      for (let action = this.pending.shift(); action; action = this.pending.shift()) action();
    }
  }

  private checkForEndlessness(at: number): void {
    const { sinceProgress, traces } = this.recorder;
    const isLooping = sinceProgress > ENDLESS.events + ENDLESS.perInstance * traces.size;
    if (!isLooping && at < LAST_INSTANT) return;
    const [oldest] = traces.values();
    const place = (oldest?.process ?? this.plan.processes[0])?.place ?? { resource: '' };
    throw new RunFault(
      place,
      isLooping
        ? 'Instances keep running and none ends. Give each loop a way out, or the simulation an end date.'
        : 'The simulation has reached the year 9999. Check the time units, or give it an end date.',
    );
  }

  private onEvents(streamId: string, { events, effects }: Outcome): void {
    const { now } = this.runtime;
    if (isClusterId(streamId)) {
      this.trackedClusters.onEvents(streamId, events as ClusterEvent[], now);
    } else this.recorder.onEvents(streamId, events as InstanceEvent[], now);
    for (const effect of effects) this.onEffect(effect);
  }

  private onEffect(effect: Effect): void {
    if (effect.type === 'close' && effect.kind === 'job') {
      this.pending.push(() => this.workers.close(effect.id));
    }
    if (effect.type !== 'open') return;
    const { wait } = effect;
    const element = this.elementOf(wait);
    if (element && wait.kind === 'job') this.pending.push(() => this.workers.offer(wait, element));
    else if (element?.wait && wait.kind === 'subscription') {
      this.randomDecisions.scheduleCatchEvent(wait, element);
    }
  }

  private elementOf(wait: { definitionId: string; elementId: string }): ElementPlan | undefined {
    return this.byDefinition.get(wait.definitionId)?.elements.get(wait.elementId);
  }
}
