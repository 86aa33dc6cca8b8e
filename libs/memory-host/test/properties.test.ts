import { streamOf, type Variables } from '@millrace/contracts';
import { describeInstance } from '@millrace/engine';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { type Post, MemoryHost } from '../src';
import { Auditor } from './auditor';
import { FLAGS, GUARDED, MESSAGES, type Random, randomModel, SIGNALS } from './random-model';
import { START, value, waitsOf } from './support';

/** Raise it, or set another first seed, to search further. */
const RUNS = Number(process.env.PROPERTY_RUNS ?? 200);
const FIRST_SEED = Number(process.env.PROPERTY_SEED ?? 1);
const MINUTE = 60_000;

function seeded(seed: number): Random {
  const numbers = fc.sample(fc.noBias(fc.infiniteStream(fc.noBias(fc.nat()))), {
    seed,
    numRuns: 1,
  })[0]!;
  const below = (bound: number) => numbers.next().value % bound;
  return { below, pick: (items) => items[below(items.length)]! };
}

/** Keeps the order of each sender and no other, and may hold things back past the next command. */
class UnrulyPost implements Post {
  dawdles = true;
  private readonly lanes = new Map<string, (() => void)[]>();

  constructor(private readonly random: Random) {}

  add(senderId: string, deliver: () => void): void {
    this.lanes.set(senderId, [...(this.lanes.get(senderId) ?? []), deliver]);
  }

  take(): (() => void) | undefined {
    if (this.dawdles && this.random.below(6) === 0) return undefined;
    const waiting = [...this.lanes.values()].filter((lane) => lane.length > 0);
    return waiting.length > 0 ? this.random.pick(waiting).shift() : undefined;
  }
}

function flags(valueOf: () => boolean): Variables {
  return Object.fromEntries(FLAGS.map((name) => [name, valueOf()]));
}

function unended(runtime: MemoryHost) {
  return [...runtime.instances.values()].filter(({ state }) => state.endedAt === null);
}

/** One thing that a user or a worker might do. It may well be refused. */
function disturb(runtime: MemoryHost, random: Random): void {
  const variables = flags(() => random.below(2) === 0);
  const some =
    <T>(items: T[], action: (item: T) => unknown) =>
    () =>
      items.length > 0 && action(random.pick(items));
  const [jobs, tasks] = [waitsOf(runtime, 'job'), waitsOf(runtime, 'task')];
  const ids = unended(runtime).map(({ state }) => state.id);
  // A called instance that is cancelled is an incident in its caller, which resolving mends.
  const control = random.pick(['cancel', 'suspend', 'resume', 'resume'] as const);
  const progress = [
    some(jobs, ({ id }) => runtime.work({ type: 'completeJob', id, variables })),
    some(tasks, ({ id }) => runtime.work({ type: 'completeTask', id, variables })),
  ];
  random.pick([
    ...progress,
    ...progress,
    ...progress,
    () => runtime.start({ key: 'main' }, { variables }),
    () => runtime.advanceTo(runtime.now + random.below(40) * MINUTE),
    () => runtime.broadcast({ topic: 'signal', name: random.pick(SIGNALS) }),
    () => runtime.publish({ name: random.pick(MESSAGES), ttl: random.pick(['PT0S', 'PT1H']) }),
    some(jobs, ({ id }) => runtime.work({ type: 'failJob', id, retries: random.below(2) })),
    some(
      jobs.filter(({ elementId }) => elementId.startsWith(GUARDED) || random.below(8) === 0),
      ({ id }) => runtime.work({ type: 'throwError', id, code: 'BROKEN' }),
    ),
    some(tasks, ({ id }) => runtime.work({ type: 'claimTask', id, assignee: 'ada' })),
    some(waitsOf(runtime, 'incident'), ({ id }) =>
      runtime.command(streamOf(id), { type: 'resolveIncident', id }),
    ),
    some(ids, (id) => runtime.command(id, { type: control })),
    some(ids, (id) => runtime.command(id, { type: 'setVariables', variables })),
    some([...runtime.clusters.keys()], (id) => runtime.commandCluster(id, { type: 'release' })),
  ])();
}

/** Gives every instance what it waits for, with flags that end each loop. */
function oblige(runtime: MemoryHost): void {
  const variables = flags(() => false);
  for (const { state } of unended(runtime)) {
    runtime.command(state.id, { type: 'resume' });
    runtime.command(state.id, { type: 'setVariables', variables });
  }
  const work = [...runtime.waits.values()].filter(
    ({ kind }) => kind !== 'timer' && kind !== 'subscription',
  );
  for (const { kind, id } of work) {
    if (kind === 'incident') runtime.command(streamOf(id), { type: 'resolveIncident', id });
    else runtime.work({ type: kind === 'job' ? 'completeJob' : 'completeTask', id });
  }
  if (work.length > 0) return;

  // Only the events in the flow, since one that does not interrupt could be set off for ever.
  const event = waitsOf(runtime, 'subscription').find(({ elementId }) =>
    elementId.startsWith('intermediate'),
  );
  if (event) runtime.command(streamOf(event.id), { type: 'deliver', subscriptionIds: [event.id] });
  else runtime.advanceTo(runtime.nextDueAt ?? runtime.now);
}

function play(seed: number): void {
  const random = seeded(seed);
  const text = randomModel(random);
  const [auditor, post] = [new Auditor(), new UnrulyPost(random)];
  const runtime: MemoryHost = new MemoryHost({
    now: START,
    post,
    listener: (id, outcome) => auditor.check(runtime, id, outcome),
  });
  value(runtime.deploy([{ name: `seed-${seed}.bpmn`, text }]));
  for (let count = 0; count < 3; count++) {
    value(runtime.start({ key: 'main' }, { variables: flags(() => random.below(2) === 0) }));
  }
  for (let count = 0; count < 50; count++) disturb(runtime, random);

  post.dawdles = false;
  runtime.advanceTo(runtime.now);
  for (let round = 0; round < 1000 && unended(runtime).length > 0; round++) oblige(runtime);

  const stuck = unended(runtime).map(
    ({ definition, state }) => describeInstance(definition.model, state).tokens,
  );
  expect(stuck, text).toEqual([]);
  expect([...runtime.waits.values()]).toEqual([]);
  expect([...runtime.clusters.values()].filter(({ status }) => status !== 'terminated')).toEqual(
    [],
  );
}

it.each(Array.from({ length: RUNS }, (_, index) => FIRST_SEED + index))(
  'model %i replays to its live state after every command, never sticks, and leaves no wait',
  play,
);
