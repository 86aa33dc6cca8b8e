import type { MemberPlan, ResourcePlan } from '../plan/plan';
import type { Timetable } from '../time/timetable';
import { Fifo } from './fifo';

export interface Member extends MemberPlan {
  resource: ResourcePlan;
  /** The member's name in the logs. */
  label: string;
  /** Milliseconds of work so far. */
  inUse: number;
  /** Its position in the order in which members became idle. */
  idleOrder: number;
}

/** The members of one resource during a run. */
export class ResourceMembers {
  readonly members: Member[];
  /** Members that share a timetable are on duty together, so they share a queue. */
  private readonly idle: { timetable: Timetable; queue: Fifo<Member> }[];
  private idleOrder = 0;

  constructor(resource: ResourcePlan) {
    this.members = resource.members.map((member) => {
      return {
        ...member,
        resource,
        label: `${resource.id}_${member.name}`,
        inUse: 0,
        idleOrder: 0,
      };
    });
    const timetables = new Set(this.members.map(({ timetable }) => timetable));
    this.idle = Array.from(timetables, (timetable) => ({ timetable, queue: new Fifo() }));
    for (const member of this.members) this.release(member);
  }

  countFree(now: number): number {
    let count = 0;
    for (const { timetable, queue } of this.idle) {
      if (queue.size > 0 && timetable.at(now).isOn) count += queue.size;
    }
    return count;
  }

  /** Takes the member on duty that has been idle longest. */
  take(now: number): Member | undefined {
    let longest: Fifo<Member> | undefined;
    for (const { timetable, queue } of this.idle) {
      const isEarlier =
        queue.first && queue.first.idleOrder < (longest?.first?.idleOrder ?? Infinity);
      if (isEarlier && timetable.at(now).isOn) longest = queue;
    }
    return longest?.shift();
  }

  release(member: Member): void {
    member.idleOrder = this.idleOrder++;
    this.idle.find(({ timetable }) => timetable === member.timetable)?.queue.push(member);
  }
}
