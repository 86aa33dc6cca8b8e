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
  type Destination as RouteDestination,
  hasExpiredInBuffer,
  mayStartProcess,
  messageDelivery,
  messageStartParameters,
  receiversOf,
  resultOfDelivery,
  routeMessage,
  startsOf,
} from '@millrace/correlation';
import { isTransient } from '@millrace/outbox';
import { newId } from '@millrace/platform';
import {
  advanceMessage,
  Clocks,
  Database,
  findMessage,
  findOtherStartMessages,
  findSending,
  findStartEvents,
  findSubscription,
  lockStarts,
  type MessageProgress,
  type MessageRow,
  readContent,
  type Sql,
} from '@millrace/store';
import { Injectable } from '@nestjs/common';

type Destination = RouteDestination & { instanceId: string };
type Start = Extract<Destination, { outcome: 'started' }>;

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

  /** Continues until the message is done, or is buffered with no subscription to receive it. */
  async settle(first: MessageRow): Promise<Result<MessageRow>> {
    const skipped: string[] = [];
    let row = first;
    while (row.stage !== 'done') {
      const next =
        row.stage === 'sending' ? await this.send(row, skipped) : await this.route(row, skipped);
      if (!next.ok) return next;
      if (!next.value) break;
      row = next.value;
    }
    return ok(row);
  }

  /**
   * A message is stored before it looks for a subscription, and a subscription before it looks for
   * a message. So whichever commits first, one finds the other.
   */
  private async route(row: MessageRow, skipped: string[]): Promise<Result<MessageRow | undefined>> {
    const message = addressOnly(row);
    const pending = { expiresAt: row.expires_at, isBuffered: row.stage === 'buffered' };
    const now = await this.clocks.now(row.org_id);
    if (hasExpiredInBuffer(pending, now)) return this.advance(row, done(null));

    const subscriptionId = await findSubscription(
      this.database,
      row.org_id,
      receiversOf(message),
      skipped,
    );
    const startEvents = mayStartProcess(pending, subscriptionId)
      ? await findStartEvents(this.database, row.org_id, startsOf(message))
      : [];
    const route = routeMessage(pending, { subscriptionId, startEvents }, now);
    switch (route.outcome) {
      case 'correlated':
        return this.advance(row, sending({ ...route, instanceId: streamOf(route.subscriptionId) }));
      case 'started':
        return this.prepareStart(row, { ...route, instanceId: newId() }, skipped);
      case 'buffered':
        if (pending.isBuffered) return ok(undefined);
        return this.advance(row, { stage: 'buffered', destination: null, outcome: 'buffered' });
      case 'dropped':
        return this.advance(row, done('dropped'));
    }
  }

  /**
   * Different messages with the same key that could each start a process are handled one at a time,
   * because the instance that the first one starts may subscribe to the others. A message that has
   * to wait is returned unchanged, and is then routed again.
   */
  private async prepareStart(
    row: MessageRow,
    destination: Start,
    skipped: string[],
  ): Promise<Result<MessageRow>> {
    const { definitionId } = destination.start;
    const others = await findOtherStartMessages(this.database, row.org_id, definitionId, row.name);
    if (others.length === 0) return this.advance(row, sending(destination));

    const attempt = await this.database.transaction(async (sql) => {
      await lockStarts(sql, definitionId, row.key);
      // The order of these checks matters: a competing message is done only after the subscriptions
      // of its instance are stored.
      const competing = await findSending(sql, row, others);
      if (competing) return { competing };
      const receivers = receiversOf(addressOnly(row));
      if (await findSubscription(sql, row.org_id, receivers, skipped)) return { next: ok(row) };
      return { next: await this.advance(row, sending(destination), sql) };
    });
    if (attempt.next) return attempt.next;
    const settled = await this.settle(attempt.competing);
    return settled.ok ? ok(row) : settled;
  }

  private async send(row: MessageRow, skipped: string[]): Promise<Result<MessageRow>> {
    const destination = JSON.parse(row.destination ?? '') as Destination;
    const answer = await this.deliver(row, destination);
    if (!answer) return rowOrLost(await findMessage(this.database, row.id));
    if (!answer.ok && isTransient(answer)) return answer;
    const result = resultOfDelivery(destination, answer.ok && answer.value.changed);
    if ('outcome' in result) return this.advance(row, done(result.outcome));

    // The subscription was closed after it was looked up.
    skipped.push(result.skipSubscription);
    const stage = row.outcome ? 'buffered' : 'new';
    return this.advance(row, { stage, destination: null, outcome: null });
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

/** Routing needs no variables. */
function addressOnly({ name, key }: MessageRow): Message {
  return { name, key };
}

function done(outcome: MessageProgress['outcome']): MessageProgress {
  return { stage: 'done', destination: null, outcome };
}

function sending(destination: Destination): MessageProgress {
  return { stage: 'sending', destination: JSON.stringify(destination), outcome: null };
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
    return { caller, streamId, command: messageDelivery(message, destination.subscriptionId) };
  }
  const { definitionId, elementId } = destination.start;
  const beginning = messageStartParameters(message, elementId);
  return {
    caller,
    streamId,
    command: { type: 'startProcess', process: { definitionId }, beginning },
  };
}
