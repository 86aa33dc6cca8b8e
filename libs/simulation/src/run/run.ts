import type { ClusterEvent } from '@millrace/batch';
import { type Effect, isClusterId, ok, type Outcome, type Result } from '@millrace/contracts';
import type { InstanceEvent } from '@millrace/engine';
import { Runtime } from '@millrace/runtime';
import { refusalOf, RunFault } from '../findings';
import type { ElementPlan, Plan, ProcessPlan } from '../plan/plan';
import { Dice } from '../random/dice';
import { LAST_INSTANT } from '../time/units';
import { Agenda } from './agenda';
import { Chance } from './chance';
import { Cohorts } from './cohorts';
import { leftovers, resourceUse } from './ending';
import { Fifo } from './fifo';
import { Journal } from './journal';
import { Pool } from './pool';
import type { Observer, RunEnd } from './records';
import { Workshop } from './workshop';

/** So many events, and so many more for each open instance, may pass with none starting or ending. */
const ENDLESS = { events: 1_000_000, perInstance: 500 };

/** `number` tells the runs of one plan apart: each has other draws, and always the same. */
export function runOnce(
  plan: Plan,
  number: number,
  observers: readonly Observer[],
): Result<RunEnd> {
  try {
    return ok(new Run(plan, new Dice(number), observers).toEnd());
  } catch (error) {
    if (error instanceof RunFault) return refusalOf([error.fault]);
    throw error;
  }
}

/** The engine's runtime, and around it the arrivals, workers and chance that stand in for the world. */
class Run {
  private readonly startsAt: number;
  private readonly endsAt: number;
  private readonly runtime: Runtime;
  private readonly agenda = new Agenda();
  private readonly pool: Pool;
  private readonly journal: Journal;
  private readonly cohorts: Cohorts;
  private readonly chance: Chance;
  private readonly workshop: Workshop;
  private readonly byDefinition = new Map<string, ProcessPlan>();
  /** A listener must not act on the runtime, so its answers wait here. */
  private readonly pending = new Fifo<() => void>();

  constructor(
    private readonly plan: Plan,
    private readonly dice: Dice,
    observers: readonly Observer[],
  ) {
    this.startsAt = Math.min(...plan.processes.map(({ startsAt }) => startsAt));
    this.endsAt = Math.max(...plan.processes.map(({ endsAt }) => endsAt));
    const listener = (id: string, outcome: Outcome): void => this.hear(id, outcome);
    const runtime = new Runtime({ now: this.startsAt, keepsEnded: false, listener });
    const later = (action: () => void): void => this.pending.push(action);
    const observer: Required<Observer> = {
      instance: (record) => observers.forEach((each) => each.instance?.(record)),
      activity: (record) => observers.forEach((each) => each.activity?.(record)),
      cluster: (record) => observers.forEach((each) => each.cluster?.(record)),
    };
    this.runtime = runtime;
    this.pool = new Pool(plan);
    this.journal = new Journal(plan.processes, observer, (stay) =>
      this.chance.expose(stay.element, [stay]),
    );
    this.cohorts = new Cohorts(this.journal.traces, observer.cluster, (cohort) => {
      later(() => this.workshop.dismiss(cohort));
    });
    this.chance = new Chance(runtime, this.agenda, dice, this.cohorts);
    const { agenda, pool, journal, cohorts, chance } = this;
    this.workshop = new Workshop({ runtime, agenda, dice, pool, journal, cohorts, chance, later });
  }

  toEnd(): RunEnd {
    const { plan, runtime, journal, startsAt: startedAt } = this;
    for (const process of plan.processes) this.install(process);
    const wasCutOff = plan.switchboard.during(this.chance, () => this.advance());
    const endedAt = wasCutOff ? this.endsAt : Math.max(journal.lastEventAt, startedAt);
    journal.abandon(endedAt);
    const leftAt = leftovers(runtime, journal);
    const resources = resourceUse(this.pool, startedAt, endedAt);
    return { startedAt, endedAt, wasCutOff, completed: journal.completed, leftAt, resources };
  }

  private install(process: ProcessPlan): void {
    const processes = [{ resource: process.resource, process: process.model }];
    const deployment = this.runtime.install({ processes, decisions: [], warnings: [] });
    for (const { id } of deployment.processes) this.byDefinition.set(id, process);
    this.expectArrival(process, process.startsAt, process.instances);
  }

  private expectArrival(process: ProcessPlan, at: number, left: number): void {
    // At the end of the whole run an arrival is left on the agenda, to show that it was cut off.
    if (left === 0 || (at > process.endsAt && process.endsAt < this.endsAt)) return;
    const keep = (): void => {
      const started = this.runtime.start({ key: process.key });
      if (!started.ok) throw new RunFault(process.place, started.problem.message);
      this.pending.push(() =>
        this.expectArrival(process, at + this.dice.time(process.arrival), left - 1),
      );
    };
    this.agenda.add({ at, isLive: () => true, keep });
  }

  /** Tells whether the simulated period ended first. */
  private advance(): boolean {
    const { runtime, agenda, pool } = this;
    for (;;) {
      const timerAt = runtime.nextDueAt ?? Infinity;
      const shiftAt = pool.nextShift(runtime.now);
      const at = Math.min(agenda.nextAt, timerAt, shiftAt);
      if (at === Infinity) return false;
      if (at > this.endsAt) return true;
      this.checkForEndlessness(at);
      if (at > runtime.now || at === timerAt) runtime.advanceTo(at);
      if (at === shiftAt) pool.dispatch(at);
      else if (at !== timerAt) agenda.keepNext();
      for (let action = this.pending.shift(); action; action = this.pending.shift()) action();
    }
  }

  private checkForEndlessness(at: number): void {
    const { sinceProgress, traces } = this.journal;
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

  private hear(streamId: string, { events, effects }: Outcome): void {
    const { now } = this.runtime;
    if (isClusterId(streamId)) this.cohorts.hear(streamId, events as ClusterEvent[], now);
    else this.journal.hear(streamId, events as InstanceEvent[], now);
    for (const effect of effects) this.answer(effect);
  }

  private answer(effect: Effect): void {
    if (effect.type === 'close' && effect.kind === 'job') {
      this.pending.push(() => this.workshop.close(effect.id));
    }
    if (effect.type !== 'open') return;
    const { wait } = effect;
    const element = this.elementOf(wait);
    if (element && wait.kind === 'job') this.pending.push(() => this.workshop.offer(wait, element));
    else if (element?.wait && wait.kind === 'subscription') this.chance.await(wait, element);
  }

  private elementOf(wait: { definitionId: string; elementId: string }): ElementPlan | undefined {
    return this.byDefinition.get(wait.definitionId)?.elements.get(wait.elementId);
  }
}
