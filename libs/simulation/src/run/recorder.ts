import type { InstanceEvent } from '@millrace/engine';
import type { XesEvent } from '@millrace/xes';
import { RunFault } from '../findings';
import type { ElementPlan, ProcessPlan } from '../plan/plan';
import { SECOND } from '../time/units';
import { dutyBetween } from '../time/duty';
import type { Execution } from './execution';
import type { Observer } from './records';
import { type Visit, Trace } from './trace';

type Event<Type> = Extract<InstanceEvent, { type: Type }>;

/** Follows the engine's events, and keeps each instance's log and times until it ends. */
export class Recorder {
  readonly traces = new Map<string, Trace>();
  readonly completed = new Map<ElementPlan, number>();
  lastEventAt = -Infinity;
  /** How many events there have been since an instance last began or ended. */
  sinceProgress = 0;
  private readonly started = new Map<ProcessPlan, number>();
  /** The engine reports an abort before its boundary event, but the log lists it after. */
  private aborts: XesEvent[] = [];

  /** `onEnter` is called for each sub-process that starts without waiting for resources. */
  constructor(
    private readonly processes: readonly ProcessPlan[],
    private readonly observer: Required<Observer>,
    private readonly onEnter: (visit: Visit) => void,
  ) {}

  onEvents(id: string, events: readonly InstanceEvent[], now: number): void {
    const trace = this.traces.get(id) ?? this.open(id, events[0], now);
    if (!trace) return;
    this.lastEventAt = now;
    this.sinceProgress += events.length;
    for (const event of events) this.take(trace, event, now);
    this.logAborts(trace);
  }

  begin(visit: Visit, now: number, execution?: Execution): void {
    visit.startedAt = now;
    visit.execution = execution;
    visit.costAtJoin = execution?.join(now) ?? 0;
    this.lastEventAt = now;
    this.log(visit.trace, {
      name: visit.element.label,
      transition: 'start',
      time: now,
      resource: execution?.label,
    });
  }

  /** Records the instances that are still running as unfinished. */
  abandon(now: number): void {
    for (const trace of this.traces.values()) {
      for (const visit of trace.visits.values()) if (visit.isOpen) visit.execution?.book(now);
      this.observer.instance(trace.toRecord(false, now));
    }
  }

  private open(id: string, event: InstanceEvent | undefined, now: number): Trace | undefined {
    if (event?.type !== 'InstanceStarted') return undefined;
    const process = this.processes.find(({ key }) => key === event.processKey);
    if (!process) return undefined;
    const trace = new Trace(id, process, (this.started.get(process) ?? 0) + 1, now);
    this.started.set(process, trace.number);
    this.traces.set(id, trace);
    this.sinceProgress = 0;
    return trace;
  }

  private take(trace: Trace, event: InstanceEvent, now: number): void {
    switch (event.type) {
      case 'ElementEntered':
        return this.enter(trace, event, now);
      case 'ElementCompleted':
        return this.complete(trace, event, now);
      case 'ElementInterrupted':
        return this.leave(trace, event.token, 'ate_abort', now);
      case 'VariablesSet': {
        const values = Object.entries(event.variables).map(
          ([name, value]) => [name, String(value)] as const,
        );
        trace.drawn = { elementId: event.elementId, values };
        return;
      }
      case 'BatchArrived':
      case 'BatchReleased':
      case 'BatchFinished':
        return this.followMember(trace, event, now);
      case 'InstanceCompleted':
      case 'InstanceTerminated':
      case 'InstanceFailed':
        this.logAborts(trace);
        this.traces.delete(trace.id);
        this.sinceProgress = 0;
        return this.observer.instance(trace.toRecord(true, now));
      case 'IncidentRaised': {
        const { place } = trace.process.elements.get(event.elementId) ?? trace.process;
        throw new RunFault(place, `Instance ${trace.number} has an incident. ${event.message}`);
      }
    }
  }

  private enter(trace: Trace, { elementId, token }: Event<'ElementEntered'>, now: number): void {
    const element = trace.process.elements.get(elementId);
    if (element?.role !== 'task' && element?.role !== 'subProcess') return;
    const visit: Visit = {
      trace,
      token,
      element,
      enabledAt: now,
      offeredAt: now,
      startedAt: undefined,
      execution: undefined,
      costAtJoin: 0,
      isOpen: true,
    };
    trace.visits.set(token, visit);
    if (element.batch?.activityId !== elementId) this.beginUngated(visit, now);
  }

  private beginUngated(visit: Visit, now: number): void {
    if (visit.element.role !== 'subProcess' || visit.element.needs.length > 0) return;
    this.begin(visit, now);
    this.onEnter(visit);
  }

  private followMember(
    trace: Trace,
    event: Event<`Batch${'Arrived' | 'Released' | 'Finished'}`>,
    now: number,
  ): void {
    trace.members ??= new Map();
    if (event.type === 'BatchArrived') trace.members.set(event.memberId, event.token);
    const visit = trace.visits.get(trace.members.get(event.memberId) ?? -1);
    if (visit && event.type === 'BatchReleased') this.beginUngated(visit, now);
    // The work of a batch task is done now, though the token waits for the other members.
    if (visit?.element.role === 'task' && event.type === 'BatchFinished') {
      this.close(visit, 'complete', now);
    }
  }

  private complete(
    trace: Trace,
    { elementId, token }: Event<'ElementCompleted'>,
    now: number,
  ): void {
    const element = trace.process.elements.get(elementId);
    if (!element) return;
    this.completed.set(element, (this.completed.get(element) ?? 0) + 1);
    if (element.role !== 'event' && element.role !== 'boundaryEvent') {
      return this.leave(trace, token, 'complete', now);
    }
    if (element.role === 'event') this.logAborts(trace);
    const name = element.label;
    trace.events.push(
      { name, transition: 'start', time: now },
      { name, transition: 'complete', time: now, attributes: trace.takeDrawn(element) },
    );
  }

  private leave(
    trace: Trace,
    token: number,
    transition: 'complete' | 'ate_abort',
    now: number,
  ): void {
    const visit = trace.visits.get(token);
    trace.visits.delete(token);
    if (visit?.isOpen) this.close(visit, transition, now);
  }

  private close(visit: Visit, transition: 'complete' | 'ate_abort', now: number): void {
    const { trace, element, execution, enabledAt, offeredAt, startedAt } = visit;
    visit.isOpen = false;
    const resource = execution?.label;
    const attributes = trace.takeDrawn(element);
    const event = { name: element.label, transition, time: now, resource, attributes };
    if (transition === 'complete') this.log(trace, event);
    else if (startedAt !== undefined) this.aborts.push(event);

    const from = startedAt ?? now;
    const isTask = element.role === 'task';
    const worked = isTask
      ? dutyBetween(execution?.timetables ?? [], from, now, trace.noteWork)
      : now - from;
    const cost = execution ? execution.leave(now) - visit.costAtJoin : 0;
    trace.waiting += from - enabledAt;
    trace.paused += now - from - worked;
    trace.cost += cost;
    this.observer.activity({
      process: trace.process,
      element,
      instance: trace.number,
      enabledAt,
      offeredAt,
      startedAt,
      endedAt: now,
      waiting: (from - enabledAt) / SECOND,
      duration: worked / SECOND,
      paused: (now - from - worked) / SECOND,
      cost,
      resources: resource,
      cluster: element.batch && trace.trackedClusters?.get(element.batch)?.number,
    });
  }

  private log(trace: Trace, event: XesEvent): void {
    this.logAborts(trace);
    trace.events.push(event);
  }

  private logAborts(trace: Trace): void {
    if (this.aborts.length === 0) return;
    for (const abort of this.aborts) trace.events.push(abort);
    this.aborts = [];
  }
}
