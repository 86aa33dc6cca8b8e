/** What users, workers and the network do to the instances of a random model. */
import { streamOf, type Variables } from '@millrace/contracts';
import fc from 'fast-check';
import type { DeliveryQueue, MemoryHost } from '../src';
import { FLAGS, GUARDED, MESSAGES, type Random, SIGNALS } from './random-model';
import { waitsOf } from './support';

const MINUTE = 60_000;

export function seeded(seed: number): Random {
  const numbers = fc.sample(fc.noBias(fc.infiniteStream(fc.noBias(fc.nat()))), {
    seed,
    numRuns: 1,
  })[0]!;
  const below = (bound: number) => numbers.next().value % bound;
  return { below, pick: (items) => items[below(items.length)]! };
}

/** Keeps only each sender's order, and may delay messages until after the next command. */
export class ShuffledDeliveryQueue implements DeliveryQueue {
  delaysMessages = true;
  private readonly bySender = new Map<string, (() => void)[]>();

  constructor(private readonly random: Random) {}

  add(senderId: string, deliver: () => void): void {
    this.bySender.set(senderId, [...(this.bySender.get(senderId) ?? []), deliver]);
  }

  take(): (() => void) | undefined {
    if (this.delaysMessages && this.random.below(6) === 0) return undefined;
    const waiting = [...this.bySender.values()].filter((queue) => queue.length > 0);
    return waiting.length > 0 ? this.random.pick(waiting).shift() : undefined;
  }
}

export function flags(valueOf: () => boolean): Variables {
  return Object.fromEntries(FLAGS.map((name) => [name, valueOf()]));
}

export function activeInstances(host: MemoryHost) {
  return [...host.instances.values()].filter(({ state }) => state.endedAt === null);
}

/** One action that a user or a worker might take. It may be refused. */
export function actRandomly(host: MemoryHost, random: Random): void {
  const variables = flags(() => random.below(2) === 0);
  const some =
    <T>(items: T[], action: (item: T) => unknown) =>
    () =>
      items.length > 0 && action(random.pick(items));
  const [jobs, tasks] = [waitsOf(host, 'job'), waitsOf(host, 'task')];
  const ids = activeInstances(host).map(({ state }) => state.id);
  // Cancelling a called instance raises an incident in its caller, which can be resolved.
  const control = random.pick(['cancel', 'suspend', 'resume', 'resume'] as const);
  const progress = [
    some(jobs, ({ id }) => host.work({ type: 'completeJob', id, variables })),
    some(tasks, ({ id }) => host.work({ type: 'completeTask', id, variables })),
  ];
  random.pick([
    ...progress,
    ...progress,
    ...progress,
    () => host.start({ key: 'main' }, { variables }),
    () => host.advanceTo(host.now + random.below(40) * MINUTE),
    () => host.broadcast({ topic: 'signal', name: random.pick(SIGNALS) }),
    () => host.publish({ name: random.pick(MESSAGES), ttl: random.pick(['PT0S', 'PT1H']) }),
    some(jobs, ({ id }) => host.work({ type: 'failJob', id, retries: random.below(2) })),
    some(
      jobs.filter(({ elementId }) => elementId.startsWith(GUARDED) || random.below(8) === 0),
      ({ id }) => host.work({ type: 'throwError', id, code: 'BROKEN' }),
    ),
    some(tasks, ({ id }) => host.work({ type: 'claimTask', id, assignee: 'ada' })),
    some(waitsOf(host, 'incident'), ({ id }) =>
      host.command(streamOf(id), { type: 'resolveIncident', id }),
    ),
    some(ids, (id) => host.command(id, { type: control })),
    some(ids, (id) => host.command(id, { type: 'setVariables', variables })),
    some([...host.clusters.keys()], (id) => host.commandCluster(id, { type: 'release' })),
  ])();
}

/** Gives every instance what it waits for, with flags that end each loop. */
export function completeWaits(host: MemoryHost): void {
  const variables = flags(() => false);
  for (const { state } of activeInstances(host)) {
    host.command(state.id, { type: 'resume' });
    host.command(state.id, { type: 'setVariables', variables });
  }
  const work = [...host.waits.values()].filter(
    ({ kind }) => kind !== 'timer' && kind !== 'subscription',
  );
  for (const { kind, id } of work) {
    if (kind === 'incident') host.command(streamOf(id), { type: 'resolveIncident', id });
    else host.work({ type: kind === 'job' ? 'completeJob' : 'completeTask', id });
  }
  if (work.length > 0) return;

  // Only intermediate events, because a non-interrupting event could be triggered without end.
  const event = waitsOf(host, 'subscription').find(({ elementId }) =>
    elementId.startsWith('intermediate'),
  );
  if (event) host.command(streamOf(event.id), { type: 'deliver', subscriptionIds: [event.id] });
  else host.advanceTo(host.nextDueAt ?? host.now);
}
