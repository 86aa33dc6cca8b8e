import type { MemberPlan, ResourcePlan } from '../plan/plan';
import type { Timetable } from '../time/timetable';
import { Fifo } from './fifo';

export interface Member extends MemberPlan {
  resource: ResourcePlan;
  /** As the logs have it. */
  label: string;
  /** Milliseconds of work so far. */
  inUse: number;
  /** Its place in the order of falling idle. */
  turn: number;
}

/** The members of one resource during a run. */
export class Staff {
  readonly members: Member[];
  /** Those who share a timetable are on duty together, so they are counted together. */
  private readonly idle: { timetable: Timetable; queue: Fifo<Member> }[];
  private turn = 0;

  constructor(resource: ResourcePlan) {
    this.members = resource.members.map((member) => {
      return { ...member, resource, label: `${resource.id}_${member.name}`, inUse: 0, turn: 0 };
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

  /** Of those on duty, the one who has been idle longest. */
  take(now: number): Member | undefined {
    let longest: Fifo<Member> | undefined;
    for (const { timetable, queue } of this.idle) {
      const isEarlier = queue.first && queue.first.turn < (longest?.first?.turn ?? Infinity);
      if (isEarlier && timetable.at(now).isOn) longest = queue;
    }
    return longest?.shift();
  }

  release(member: Member): void {
    member.turn = this.turn++;
    this.idle.find(({ timetable }) => timetable === member.timetable)?.queue.push(member);
  }
}
