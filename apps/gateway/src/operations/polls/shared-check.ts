import type { Bus } from '@millrace/bus';
import { type AwaitedJobs, subjects } from '@millrace/contracts';
import { keyOf, type PollGroup } from './poll-group';

/** If the groups exceed this size, they are checked in several requests, one after another. */
const REQUEST_BYTES = 512 * 1024;

/**
 * Asks the instances service which of the awaited jobs are available and which instances have ended.
 * This finds changes that send no notification: a lock or back-off that ends, a resumed instance, or
 * a sandbox's clock that moves.
 */
export class SharedCheck {
  /** The topics whose polls are trying the jobs one after another. */
  private readonly busyTopics = new Set<string>();

  constructor(private readonly bus: Bus) {}

  async run(groups: PollGroup[]): Promise<void> {
    for (const batch of inBatches(groups)) {
      if (!(await this.check(batch))) return;
    }
  }

  /** Returns whether the service replied. If it did not, the polls wait for the next check. */
  private async check(groups: PollGroup[]): Promise<boolean> {
    // Groups that differ only in the variables that they select share one query.
    const queries = new Map<string, { jobs: AwaitedJobs; groups: PollGroup[] }>();
    const forInstances = new Map<string, PollGroup>();
    for (const group of groups) {
      if (!group.jobs) {
        forInstances.set(group.key, group);
        continue;
      }
      const text = JSON.stringify(group.jobs);
      const query = queries.get(text) ?? { jobs: group.jobs, groups: [] };
      query.groups.push(group);
      queries.set(text, query);
    }
    const sent = [...queries.values()];
    const reply = await this.bus.call(subjects.checkAwaited, {
      jobs: sent.map(({ jobs }) => jobs),
      instanceIds: [...forInstances.keys()],
    });
    if (!reply.ok) return false;

    for (const id of reply.value.endedInstances) forInstances.get(id)?.wakeAll();
    const candidates = new Map<string, [PollGroup, string][]>();
    for (const { index, fingerprint } of reply.value.availableJobs) {
      const query = sent[index];
      if (!query) continue;
      const { orgId, topic, isPartial } = query.jobs;
      const topicKey = keyOf({ orgId, topic });
      for (const group of query.groups) {
        if (!isPartial) group.wakeOne();
        else if (candidates.has(topicKey)) candidates.get(topicKey)?.push([group, fingerprint]);
        else candidates.set(topicKey, [[group, fingerprint]]);
      }
    }
    for (const [topicKey, waiting] of candidates) void this.tryOneByOne(topicKey, waiting);
    return true;
  }

  /** A poll that selects by variables locks jobs to inspect them, which hides them from other polls. */
  private async tryOneByOne(topicKey: string, candidates: [PollGroup, string][]): Promise<void> {
    if (this.busyTopics.has(topicKey)) return;
    this.busyTopics.add(topicKey);
    for (const [group, fingerprint] of candidates) {
      if (group.shouldTry(fingerprint)) await group.wakeOne()?.whenIdle();
    }
    this.busyTopics.delete(topicKey);
  }
}

/** A group's key contains its whole query, so the key's length is an estimate of the query's size. */
function* inBatches(groups: PollGroup[]): Generator<PollGroup[]> {
  let batch: PollGroup[] = [];
  let bytes = 0;
  for (const group of groups) {
    batch.push(group);
    bytes += group.key.length;
    if (bytes < REQUEST_BYTES) continue;
    yield batch;
    batch = [];
    bytes = 0;
  }
  if (batch.length > 0) yield batch;
}
