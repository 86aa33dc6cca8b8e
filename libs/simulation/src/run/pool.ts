import type { ElementPlan, Need, Plan, ResourcePlan } from '../plan/plan';
import { WEEK } from '../time/units';
import type { Timetable } from '../time/timetable';
import { Fifo } from './fifo';
import { type Member, ResourceMembers } from './resource-members';

export interface Request {
  element: ElementPlan;
  needs: readonly Need[];
  /** Members that a cluster already holds. They must be on duty too. */
  kept: readonly Member[];
  since: number;
  isLive(): boolean;
  /** Gets the members that were taken for `needs`. */
  grant(members: Member[]): void;
}

type RequestQueue = Fifo<{ request: Request; serial: number }>;

/** Timetables repeat weekly, so a request that no shift serves in two weeks is never served. */
const MAX_UNSERVED_TIME = 2 * WEEK;

/** Assigns the members of all resources to waiting requests. */
export class Pool {
  readonly membersByResource: ReadonlyMap<ResourcePlan, ResourceMembers>;
  /**
   * All requests of one element have the same needs, so only the first in each queue is tried. The
   * cost of a release therefore does not depend on the length of the queues.
   */
  private readonly queues = new Map<ElementPlan | Request, RequestQueue>();
  private readonly timetables: Timetable[];
  private readonly order: Plan['order'];
  private serial = 0;
  private changedAt = -Infinity;

  constructor({ resources, order }: Plan) {
    this.membersByResource = new Map(
      resources.map((resource) => [resource, new ResourceMembers(resource)]),
    );
    this.timetables = [
      ...new Set(resources.flatMap(({ members }) => members.map((each) => each.timetable))),
    ];
    this.order = order;
  }

  request(request: Request, now: number): void {
    this.changedAt = now;
    if (this.queues.size === 0 && this.canServe(request, now)) return this.serve(request, now);
    const key = request.kept.length > 0 ? request : request.element;
    const queue = this.queues.get(key) ?? new Fifo();
    queue.push({ request, serial: this.serial++ });
    this.queues.set(key, queue);
    this.dispatch(now);
  }

  release(members: readonly Member[], now: number): void {
    if (members.length === 0) return;
    this.changedAt = now;
    for (const member of members) this.membersByResource.get(member.resource)?.release(member);
    this.dispatch(now);
  }

  /** The time of the next shift change, if one could serve a waiting request. */
  nextShift(now: number): number {
    if (this.queues.size === 0 || now > this.changedAt + MAX_UNSERVED_TIME) return Infinity;
    let next = Infinity;
    for (const timetable of this.timetables) next = Math.min(next, timetable.at(now).until);
    return next;
  }

  dispatch(now: number): void {
    for (let queue = this.nextQueue(now); queue; queue = this.nextQueue(now)) {
      const request = queue.shift()?.request;
      if (request) this.serve(request, now);
    }
  }

  private nextQueue(now: number): RequestQueue | undefined {
    let best: RequestQueue | undefined;
    for (const [key, queue] of this.queues) {
      while (queue.first && !queue.first.request.isLive()) queue.shift();
      const { first } = queue;
      if (!first) this.queues.delete(key);
      else if (this.canServe(first.request, now) && this.precedes(first, best?.first)) best = queue;
    }
    return best;
  }

  private precedes(one: NonNullable<RequestQueue['first']>, other: RequestQueue['first']): boolean {
    if (!other) return true;
    const [a, b] = [one.request, other.request];
    for (const key of this.order) {
      const lead = key === 'priority' ? a.element.priority - b.element.priority : b.since - a.since;
      if (lead !== 0) return lead > 0;
    }
    return one.serial < other.serial;
  }

  private canServe({ needs, kept }: Request, now: number): boolean {
    for (const { resource, amount } of needs) {
      if ((this.membersByResource.get(resource)?.countFree(now) ?? 0) < amount) return false;
    }
    return kept.every(({ timetable }) => timetable.at(now).isOn);
  }

  private serve(request: Request, now: number): void {
    const members: Member[] = [];
    for (const { resource, amount } of request.needs) {
      for (let count = 0; count < amount; count++) {
        const member = this.membersByResource.get(resource)?.take(now);
        if (member) members.push(member);
      }
    }
    this.changedAt = now;
    request.grant(members);
  }
}
