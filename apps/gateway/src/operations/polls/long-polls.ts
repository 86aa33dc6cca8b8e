import type { Bus } from '@millrace/bus';
import type { RequestState } from '../operation';
import { Poll } from './poll';
import { type Interest, type JobInterest, keyOf, PollGroup } from './poll-group';
import { SharedCheck } from './shared-check';

const CHECK_EVERY_MS = 500;
/** How soon the next check runs after a notification has requested it. */
const TICK_MS = 50;

export interface JobWait<Wanted extends JobInterest, Job> {
  request: RequestState;
  waitMs: number;
  interests: Wanted[];
  /** Tries to lock jobs of these interests. `willWait` is false for the last attempt. */
  activate(interests: Wanted[], willWait: boolean): Promise<Job[]>;
}

/** The registry of long polls. A poll sleeps until a notification or the shared check wakes it. */
export class LongPolls {
  private readonly groups = new Map<string, PollGroup>();
  private readonly groupsOfPolls = new Map<Poll, PollGroup[]>();
  /** How many waiting interests have a selection, by the key of their topic. */
  private readonly selections = new Map<string, number>();
  private readonly check: SharedCheck;
  private readonly ticker = setInterval(() => void this.checkIfDue(), TICK_MS).unref();
  private nextCheckAt = 0;
  private isChecking = false;
  private isClosed = false;

  constructor(bus: Bus) {
    this.check = new SharedCheck(bus);
    bus.onNotification(({ jobs = [], endedInstances = [] }) => {
      for (const [orgId, topic] of jobs) this.onNewJobs(keyOf({ orgId, topic }));
      for (const instanceId of endedInstances) this.groups.get(keyOf({ instanceId }))?.wakeAll();
    });
  }

  /** Tries until it has jobs, the time is up, or the client has gone. */
  async waitForJobs<Wanted extends JobInterest, Job>(wait: JobWait<Wanted, Job>): Promise<Job[]> {
    const { request, waitMs, interests, activate } = wait;
    if (waitMs === 0 || this.isClosed) return activate(interests, false);

    const poll = this.open(request, waitMs);
    const keys = interests.map((interest) => this.watch(poll, interest));
    this.countSelections(interests, 1);
    try {
      let jobs = await activate(interests, true);
      let due = new Set<string>();
      for (let isLast = false; jobs.length === 0 && !isLast;) {
        due = await poll.next();
        if (this.isClosed || !poll.hasClient) break;
        isLast = poll.isOver;
        const worthTrying = interests.filter((_, index) => isLast || due.has(keys[index] ?? ''));
        jobs = await activate(worthTrying, !isLast);
        if (jobs.length === 0) due.clear();
      }
      // A reply is limited in bytes, so jobs may remain even after a short one. The next poll tries.
      poll.end();
      for (const key of new Set([...due, ...poll.dueKeys])) this.groups.get(key)?.wakeOne();
      return jobs;
    } finally {
      this.countSelections(interests, -1);
      this.leave(poll);
    }
  }

  /** The caller must pass the poll to `leave` at the end. */
  open(request: RequestState, waitMs: number): Poll {
    const poll = new Poll(request.signal, Math.min(waitMs, request.maxWaitMs ?? Infinity));
    this.groupsOfPolls.set(poll, []);
    if (this.isClosed) poll.end();
    return poll;
  }

  /** Registers an interest, and returns the key that the poll will be woken with. */
  watch(poll: Poll, interest: Interest): string {
    const group = this.groupOf(interest);
    if (!group.polls.has(poll)) this.groupsOfPolls.get(poll)?.push(group);
    group.polls.add(poll);
    return group.key;
  }

  leave(poll: Poll): void {
    for (const group of this.groupsOfPolls.get(poll) ?? []) {
      group.polls.delete(poll);
      this.removeIfEmpty(group);
    }
    this.groupsOfPolls.delete(poll);
    poll.close();
  }

  /** Calls the listener whenever such jobs may be available, until the returned function is called. */
  listen(interest: JobInterest, listener: () => void): () => void {
    const group = this.groupOf(interest);
    group.listeners.add(listener);
    return () => {
      group.listeners.delete(listener);
      this.removeIfEmpty(group);
    };
  }

  close(): void {
    this.isClosed = true;
    clearInterval(this.ticker);
    for (const poll of this.groupsOfPolls.keys()) poll.end();
  }

  private groupOf(interest: Interest): PollGroup {
    const key = keyOf(interest);
    const group = this.groups.get(key) ?? new PollGroup(key, interest);
    this.groups.set(key, group);
    return group;
  }

  private removeIfEmpty({ key, polls, listeners }: PollGroup): void {
    if (polls.size + listeners.size === 0) this.groups.delete(key);
  }

  private onNewJobs(topicKey: string): void {
    this.groups.get(topicKey)?.wakeOne();
    // Only the check can tell which selections the new jobs match.
    if (this.selections.has(topicKey)) this.nextCheckAt = 0;
  }

  private countSelections(interests: JobInterest[], change: 1 | -1): void {
    for (const { orgId, topic, selection } of interests) {
      if (!selection) continue;
      const key = keyOf({ orgId, topic });
      const count = (this.selections.get(key) ?? 0) + change;
      if (count === 0) this.selections.delete(key);
      else this.selections.set(key, count);
    }
  }

  private async checkIfDue(): Promise<void> {
    if (this.isChecking || this.groups.size === 0 || performance.now() < this.nextCheckAt) return;
    this.isChecking = true;
    this.nextCheckAt = performance.now() + CHECK_EVERY_MS;
    await this.check.run([...this.groups.values()]);
    this.isChecking = false;
  }
}
