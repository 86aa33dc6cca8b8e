import type { ElementPlan, Need, Plan, ResourcePlan } from '../plan/plan';
import { WEEK } from '../time/units';
import type { Timetable } from '../time/timetable';
import { Fifo } from './fifo';
import { type Member, Staff } from './staff';

export interface Request {
  element: ElementPlan;
  needs: readonly Need[];
  /** What a cluster holds already, and must be on duty too. */
  kept: readonly Member[];
  since: number;
  isLive(): boolean;
  /** Gets the members that were taken for `needs`. */
  grant(members: Member[]): void;
}

type Line = Fifo<{ request: Request; serial: number }>;

/** Timetables repeat each week, so what no shift has served in two will never be served. */
const PATIENCE = 2 * WEEK;

/** Hands out the members of all resources to those who wait. */
export class Pool {
  readonly staffs: ReadonlyMap<ResourcePlan, Staff>;
  /**
   * The requests of one element need the same, so only the first of each line is ever tried.
   * That keeps the cost of a release apart from the length of the queues.
   */
  private readonly lines = new Map<ElementPlan | Request, Line>();
  private readonly timetables: Timetable[];
  private readonly order: Plan['order'];
  private serial = 0;
  private changedAt = -Infinity;

  constructor({ resources, order }: Plan) {
    this.staffs = new Map(resources.map((resource) => [resource, new Staff(resource)]));
    this.timetables = [
      ...new Set(resources.flatMap(({ members }) => members.map((each) => each.timetable))),
    ];
    this.order = order;
  }

  request(request: Request, now: number): void {
    this.changedAt = now;
    if (this.lines.size === 0 && this.canServe(request, now)) return this.serve(request, now);
    const key = request.kept.length > 0 ? request : request.element;
    const line = this.lines.get(key) ?? new Fifo();
    line.push({ request, serial: this.serial++ });
    this.lines.set(key, line);
    this.dispatch(now);
  }

  release(members: readonly Member[], now: number): void {
    if (members.length === 0) return;
    this.changedAt = now;
    for (const member of members) this.staffs.get(member.resource)?.release(member);
    this.dispatch(now);
  }

  /** When somebody next comes or goes, if that could serve a request. */
  nextShift(now: number): number {
    if (this.lines.size === 0 || now > this.changedAt + PATIENCE) return Infinity;
    let next = Infinity;
    for (const timetable of this.timetables) next = Math.min(next, timetable.at(now).until);
    return next;
  }

  dispatch(now: number): void {
    for (let line = this.nextLine(now); line; line = this.nextLine(now)) {
      const request = line.shift()?.request;
      if (request) this.serve(request, now);
    }
  }

  private nextLine(now: number): Line | undefined {
    let best: Line | undefined;
    for (const [key, line] of this.lines) {
      while (line.first && !line.first.request.isLive()) line.shift();
      const { first } = line;
      if (!first) this.lines.delete(key);
      else if (this.canServe(first.request, now) && this.precedes(first, best?.first)) best = line;
    }
    return best;
  }

  private precedes(one: NonNullable<Line['first']>, other: Line['first']): boolean {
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
      if ((this.staffs.get(resource)?.countFree(now) ?? 0) < amount) return false;
    }
    return kept.every(({ timetable }) => timetable.at(now).isOn);
  }

  private serve(request: Request, now: number): void {
    const members: Member[] = [];
    for (const { resource, amount } of request.needs) {
      for (let count = 0; count < amount; count++) {
        const member = this.staffs.get(resource)?.take(now);
        if (member) members.push(member);
      }
    }
    this.changedAt = now;
    request.grant(members);
  }
}
