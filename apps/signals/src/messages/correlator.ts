import { Bus, sendCommand } from '@millrace/bus';
import { ByteBudget, memoryLimits } from '@millrace/capacity';
import {
  type CommandReply,
  type InstanceEnvelope,
  type Message,
  ok,
  refuse,
  type Result,
  streamOf,
} from '@millrace/contracts';
import {
  afterDelivery,
  type Destination as RouteDestination,
  destinationId,
  messageDelivery,
  messageStartParameters,
  receiversOf,
  rivalIdsOf,
  type Route,
  routeMessage,
  SHARED_GROUP,
} from '@millrace/correlation';
import { isTransient } from '@millrace/outbox';
import { newId } from '@millrace/platform';
import {
  advanceMessage,
  Clocks,
  Database,
  findCandidates,
  findEarlierFor,
  findMessage,
  findQueued,
  findSending,
  findStartMessages,
  lockStarts,
  type MessageProgress,
  type MessageRow,
  readContent,
  type Sql,
} from '@millrace/store';
import { Injectable } from '@nestjs/common';

/** It is stored as JSON. Releases before recipient groups stored neither `group` nor `from`. */
type Destination = RouteDestination & { instanceId: string; from?: 'new' | 'buffered' };
type Start = Extract<Route, { outcome: 'started' }>;

/** What one call of `settle` has already tried. */
interface Attempts {
  /** The destinations that refused the message. */
  skipped: string[];
  /** The earlier messages that it has let go first. */
  yieldedTo: Set<string>;
}

const WAIT_FOR_ROOM_MS = 10_000;

export const MESSAGE_LOST = refuse(
  'unavailable',
  'DATABASE_UNAVAILABLE',
  'The database was replaced, and no longer has this message. Publish it again.',
);

/**
 * Routes and delivers one message. Each step is stored before the next begins, so any replica can
 * continue the work, and two replicas that do so at once choose the same destination.
 */
@Injectable()
export class Correlator {
  private readonly contents = new ByteBudget(memoryLimits.page);

  constructor(
    private readonly database: Database,
    private readonly clocks: Clocks,
    private readonly bus: Bus,
  ) {}

  /** Continues until the message is done, or is buffered with nobody to receive it. */
  async settle(first: MessageRow): Promise<Result<MessageRow>> {
    const attempts: Attempts = { skipped: [], yieldedTo: new Set() };
    let row = first;
    while (row.stage !== 'done') {
      const next =
        row.stage === 'sending' ? await this.send(row, attempts) : await this.route(row, attempts);
      if (!next.ok) return next;
      if (!next.value) break;
      row = next.value;
    }
    return ok(row);
  }

  /**
   * A message is stored before it looks for a subscription, and a subscription before it looks for
   * a message. So whichever commits first, one finds the other. A message that has to wait for
   * another is returned unchanged, and is then routed again.
   */
  private async route(
    row: MessageRow,
    attempts: Attempts,
  ): Promise<Result<MessageRow | undefined>> {
    const now = await this.clocks.now(row.org_id);
    const route = await findRoute(this.database, row, attempts, now);
    const { outcome, queued } = route;
    if (outcome === 'buffered' || outcome === 'dropped') {
      const stage = outcome === 'buffered' ? 'buffered' : 'done';
      if (stage === row.stage && queued.length === row.queued.length) return ok(undefined);
      return this.advance(row, { stage, destination: null, outcome, served: row.served, queued });
    }

    const earlier = await this.findRival(row, route, now);
    if (earlier && earlier.seq < row.seq && !attempts.yieldedTo.has(earlier.id)) {
      attempts.yieldedTo.add(earlier.id);
      return this.yieldTo(earlier, row);
    }
    if (outcome === 'started') return this.prepareStart(row, route, attempts, now);
    return this.advance(row, sending(row, route, streamOf(route.subscriptionId)));
  }

  /** The oldest message that competes for the destination. */
  private async findRival(
    row: MessageRow,
    to: RouteDestination,
    now: number,
  ): Promise<MessageRow | undefined> {
    if (to.outcome === 'correlated') {
      const rivals = { ids: rivalIdsOf(to.subscriptionId), group: to.group };
      return findEarlierFor(this.database, row, rivals, now);
    }
    const { isExclusive, processKey } = to.start;
    if (!isExclusive) return undefined;
    return findQueued(this.database, { orgId: row.org_id, processKey, key: row.key }, now);
  }

  private async yieldTo(other: MessageRow, row: MessageRow): Promise<Result<MessageRow>> {
    const settled = await this.settle(other);
    return settled.ok ? ok(row) : settled;
  }

  /**
   * Messages with the same key that could each start the process are handled one at a time, if the
   * instance that the first one starts may hold the key or subscribe to the others.
   */
  private async prepareStart(
    row: MessageRow,
    route: Start,
    attempts: Attempts,
    now: number,
  ): Promise<Result<MessageRow>> {
    const { definitionId, processKey, isExclusive } = route.start;
    const all = await findStartMessages(this.database, row.org_id, definitionId);
    const names = all.filter((name) => isExclusive || name !== row.name);
    if (names.length === 0) return this.advance(row, sending(row, route, newId()));

    const attempt = await this.database.transaction(async (sql) => {
      await lockStarts(sql, row, processKey);
      // The order of these checks matters: a competing message stops sending only after the
      // subscriptions of its instance are stored.
      const competing = await findSending(sql, row, names);
      if (competing) return { competing };
      const current = await findRoute(sql, row, attempts, now);
      const isSame = current.outcome === 'started' && current.start.definitionId === definitionId;
      if (!isSame) return { next: ok(row) };
      return { next: await this.advance(row, sending(row, current, newId()), sql) };
    });
    return attempt.next ?? this.yieldTo(attempt.competing, row);
  }

  private async send(row: MessageRow, { skipped }: Attempts): Promise<Result<MessageRow>> {
    const destination = JSON.parse(row.destination ?? '') as Destination;
    destination.group ??= SHARED_GROUP;
    const answer = await this.deliver(row, destination);
    if (!answer) return rowOrLost(await findMessage(this.database, row.id));
    if (!answer.ok && isTransient(answer)) return answer;

    const stage = destination.from ?? (row.outcome ? 'buffered' : 'new');
    if (!answer.ok || !answer.value.changed) {
      // The subscription was closed after it was looked up, or the start was refused.
      skipped.push(destinationId(destination));
      const { served, queued } = row;
      return this.advance(row, { stage, destination: null, outcome: null, served, queued });
    }
    const { isUsedUp, ...groups } = afterDelivery(row, destination.group);
    const { outcome } = destination;
    const next = isUsedUp ? 'done' : stage;
    return this.advance(row, { stage: next, destination: null, outcome, ...groups });
  }

  /**
   * Undefined if another replica has advanced the message. A large message waits for free memory.
   */
  private async deliver(
    row: MessageRow,
    destination: Destination,
  ): Promise<Result<CommandReply> | undefined> {
    const release = await this.contents.reserve(row.bytes, WAIT_FOR_ROOM_MS);
    if (!release) {
      return refuse('overloaded', 'OVERLOADED', 'Too many large messages are under way.');
    }
    try {
      const content = row.content ?? (await readContent(this.database, row));
      if (content === undefined) return undefined;
      return await sendCommand(
        this.bus,
        envelopeFor(row, JSON.parse(content) as Message, destination),
      );
    } finally {
      release();
    }
  }

  private async advance(
    row: MessageRow,
    progress: MessageProgress,
    sql: Sql = this.database,
  ): Promise<Result<MessageRow>> {
    return rowOrLost(await advanceMessage(sql, row, progress));
  }
}

function rowOrLost(row: MessageRow | undefined): Result<MessageRow> {
  return row ? ok(row) : MESSAGE_LOST;
}

async function findRoute(
  sql: Sql,
  { org_id, name, key, expires_at, stage, served, queued }: MessageRow,
  { skipped }: Attempts,
  now: number,
): Promise<Route> {
  const pending = { expiresAt: expires_at, isBuffered: stage === 'buffered', served, queued };
  const found = await findCandidates(sql, org_id, receiversOf({ name, key }), skipped);
  return routeMessage(pending, found, now);
}

function sending(
  { stage, served }: MessageRow,
  { queued, ...to }: Route & RouteDestination,
  instanceId: string,
): MessageProgress {
  const destination = JSON.stringify({ instanceId, from: stage, ...to });
  return { stage: 'sending', destination, outcome: null, served, queued };
}

function envelopeFor(
  row: MessageRow,
  message: Message,
  destination: Destination,
): InstanceEnvelope {
  const caller = {
    orgId: row.org_id,
    actor: `${row.actor}/message:${row.id}`,
    requestId: row.request_id ?? undefined,
    traceparent: row.traceparent ?? undefined,
    once: { id: `${row.id}:${row.step}` },
    epoch: row.epoch,
    isRedelivery: row.is_overdue || undefined,
  };
  const streamId = destination.instanceId;
  if (destination.outcome === 'correlated') {
    const receipt = { id: row.id, group: destination.group };
    const command = messageDelivery(message, destination.subscriptionId, receipt);
    return { caller, streamId, command };
  }
  const { definitionId, elementId } = destination.start;
  const beginning = messageStartParameters(message, elementId);
  return {
    caller,
    streamId,
    command: { type: 'startProcess', process: { definitionId }, beginning },
  };
}
