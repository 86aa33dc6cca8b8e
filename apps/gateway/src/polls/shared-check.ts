import type { Bus } from '@millrace/bus';
import { type AwaitedJobs, subjects } from '@millrace/contracts';
import { keyOf, type PollGroup } from './poll-group';

/** Groups are asked about in several requests, one after the other, if they exceed this. */
const REQUEST_BYTES = 512 * 1024;

/**
 * Asks the instances service which of the things that are waited for have come. So it notices what
 * no hint announces: a lock or back-off that ends, a resumed instance, a sandbox's clock that moves.
 */
export class SharedCheck {
  /** The topics whose polls are trying jobs in turn. */
  private readonly busyTopics = new Set<string>();

  constructor(private readonly bus: Bus) {}

  async run(groups: PollGroup[]): Promise<void> {
    for (const batch of inBatches(groups)) {
      if (!(await this.check(batch))) return;
    }
  }

  /** Says whether the service answered. If it did not, the polls wait for the next check. */
  private async check(groups: PollGroup[]): Promise<boolean> {
    // Groups that differ only in the variables that they select ask the same question.
    const questions = new Map<string, { jobs: AwaitedJobs; groups: PollGroup[] }>();
    const forInstances = new Map<string, PollGroup>();
    for (const group of groups) {
      if (!group.jobs) {
        forInstances.set(group.key, group);
        continue;
      }
      const text = JSON.stringify(group.jobs);
      const question = questions.get(text) ?? { jobs: group.jobs, groups: [] };
      question.groups.push(group);
      questions.set(text, question);
    }
    const asked = [...questions.values()];
    const answer = await this.bus.call(subjects.checkAwaited, {
      jobs: asked.map(({ jobs }) => jobs),
      instanceIds: [...forInstances.keys()],
    });
    if (!answer.ok) return false;

    for (const id of answer.value.endedInstances) forInstances.get(id)?.wakeAll();
    const candidates = new Map<string, [PollGroup, string][]>();
    for (const { index, fingerprint } of answer.value.availableJobs) {
      const question = asked[index];
      if (!question) continue;
      const { orgId, topic, isPartial } = question.jobs;
      const topicKey = keyOf({ orgId, topic });
      for (const group of question.groups) {
        if (!isPartial) group.wakeOne();
        else if (candidates.has(topicKey)) candidates.get(topicKey)?.push([group, fingerprint]);
        else candidates.set(topicKey, [[group, fingerprint]]);
      }
    }
    for (const [topicKey, waiting] of candidates) void this.tryInTurn(topicKey, waiting);
    return true;
  }

  /** A poll that selects by variables locks jobs to look at them, and would hide them from the next. */
  private async tryInTurn(topicKey: string, candidates: [PollGroup, string][]): Promise<void> {
    if (this.busyTopics.has(topicKey)) return;
    this.busyTopics.add(topicKey);
    for (const [group, fingerprint] of candidates) {
      if (group.shouldTry(fingerprint)) await group.wakeOne()?.whenIdle();
    }
    this.busyTopics.delete(topicKey);
  }
}

/** A group's key holds all that is asked for it. */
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
