import type { Allowance } from './limits';
import { type Reply, SandboxThread } from './thread';

export interface LaneJob {
  input: string;
  /** Called when the job's turn has come. A job that is no longer wanted is not run. */
  isWanted(): boolean;
}

type Waiting = LaneJob & { resolve(reply: Reply | undefined): void };

/** Takes the first item of the first group, and moves that group to the back. */
function takeTurn<Group, Item>(
  groups: Map<string, Group>,
  take: (group: Group) => Item,
  isEmpty: (group: Group) => boolean,
): Item | undefined {
  const [first] = groups;
  if (!first) return undefined;
  const [key, group] = first;
  const item = take(group);
  groups.delete(key);
  if (!isEmpty(group)) groups.set(key, group);
  return item;
}

/** One thread and its queue. It serves the orgs in turn, and within an org the scripts in turn. */
export class Lane {
  private readonly thread = new SandboxThread();
  private readonly byOrg = new Map<string, Map<string, Waiting[]>>();
  private isRunning = false;

  constructor(private readonly allowance: Allowance) {}

  run(orgId: string, source: string, job: LaneJob): Promise<Reply | undefined> {
    return new Promise((resolve) => {
      const bySource = this.byOrg.get(orgId) ?? new Map<string, Waiting[]>();
      const queue = bySource.get(source) ?? [];
      queue.push({ resolve, ...job });
      this.byOrg.set(orgId, bySource.set(source, queue));
      if (!this.isRunning) void this.drain();
    });
  }

  stop(): void {
    for (let job = this.take(); job; job = this.take()) job.resolve(undefined);
    this.thread.stop();
  }

  private take(): Waiting | undefined {
    return takeTurn(
      this.byOrg,
      (bySource) =>
        takeTurn(
          bySource,
          (queue) => queue.shift(),
          (queue) => queue.length === 0,
        ),
      (bySource) => bySource.size === 0,
    );
  }

  private async drain(): Promise<void> {
    this.isRunning = true;
    for (let job = this.take(); job; job = this.take()) {
      job.resolve(job.isWanted() ? await this.thread.run(job.input, this.allowance) : undefined);
    }
    this.isRunning = false;
  }
}
