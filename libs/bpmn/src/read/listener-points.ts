/** Maps the events that Camunda's listeners name to the points at which the engine runs them. */
import type { Specific } from '../model/description';
import type { ListenerPoint } from '../model/listener';

/** What a listener is attached to. */
export type Host = Specific | { kind: 'process' } | { kind: 'flow' };

type Points = ReadonlyMap<string, readonly ListenerPoint[]>;

const points = (table: Record<string, ListenerPoint[]>): Points => new Map(Object.entries(table));

const EXECUTION = {
  camunda: points({ start: ['start'], end: ['beforeOutputs', 'interruption'] }),
  zeebe: points({
    beforeAll: ['beforeAll'],
    start: ['start'],
    end: ['afterOutputs'],
    cancel: ['interruption'],
  }),
};

const OF_PROCESS = {
  camunda: points({ start: ['start'], end: ['beforeOutputs', 'interruption', 'termination'] }),
  zeebe: points({
    start: ['start'],
    end: ['beforeOutputs', 'termination'],
    cancel: ['interruption'],
  }),
};

export const TASK_POINTS = {
  camunda: points({
    create: ['create'],
    assignment: ['assign', 'reassign'],
    update: ['update'],
    timeout: ['timeout'],
    complete: ['complete'],
    delete: ['delete'],
  }),
  zeebe: points({
    creating: ['create'],
    assigning: ['assign', 'reassign'],
    updating: ['update'],
    completing: ['complete'],
    canceling: ['delete'],
  }),
};

const JOINS = ['parallelGateway', 'inclusiveGateway', 'complexGateway'];

/** Undefined if the host has no such event. */
export function executionPointsOf(
  vendor: 'camunda' | 'zeebe',
  event: string,
  host: Host,
): readonly ListenerPoint[] | undefined {
  if (host.kind === 'flow') return ['take'];
  if (host.kind === 'process') return OF_PROCESS[vendor].get(event);
  // A join starts once, when its tokens have been merged.
  if (event === 'start' && JOINS.includes(host.kind)) return ['beforeOutputs'];
  // What an end event throws may end the scope, so its listeners run before that.
  if (event === 'end' && host.kind === 'endEvent' && host.triggers.length > 0) return ['start'];
  return EXECUTION[vendor].get(event);
}
