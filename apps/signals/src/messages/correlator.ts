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
  messageBeginning,
  messageDelivery,
  receiversOf,
  type Route,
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

type Destination = Extract<Route, { outcome: 'correlated' | 'started' }> & { instanceId: string };
type Start = Extract<Destination, { outcome: 'started' }>;

const WAIT_FOR_ROOM_MS = 10_000;

export const MESSAGE_LOST = refuse(
  'unavailable',
  'DATABASE_UNAVAILABLE',
  'The database was replaced, and no longer has this message. Publish it again.',
);

/**
 * Takes one message as far as it can go. Each step is stored before the next, so that any replica
 * can go on with it, and two that do so at once go the same way.
 */
@Injectable()
export class Correlator {
  private readonly contents = new ByteBudget(memoryLimits.page);

  constructor(
    private readonly database: Database,
    private readonly clocks: Clocks,
    private readonly bus: Bus,
  ) {}

  /** The message ends up done, or buffered with no subscription to take it. */
  async settle(first: MessageRow): Promise<Result<MessageRow>> {
    const missed: string[] = [];
    let row = first;
    while (row.stage !== 'done') {
      const next =
        row.stage === 'sending' ? await this.send(row, missed) : await this.route(row, missed);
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
  private async route(row: MessageRow, missed: string[]): Promise<Result<MessageRow | undefined>> {
    const message = addressOnly(row);
    const isNew = row.stage === 'new';
    const now = await this.clocks.now(row.org_id);
    if (!isNew && row.expires_at <= now) return this.advance(row, done(null));

    const subscriptionId = await findSubscription(
      this.database,
      row.org_id,
      receiversOf(message),
      missed,
    );
    const starts =
      isNew && !subscriptionId
        ? await findStartEvents(this.database, row.org_id, startsOf(message))
        : [];
    const route = routeMessage({ subscriptionId, start: starts.at(-1) }, row.expires_at, now);
    switch (route.outcome) {
      case 'correlated':
        return this.advance(row, sending({ ...route, instanceId: streamOf(route.subscriptionId) }));
      case 'started':
        return this.setOutToStart(row, { ...route, instanceId: newId() }, missed);
      case 'buffered':
        if (!isNew) return ok(undefined);
        return this.advance(row, { stage: 'buffered', destination: null, outcome: 'buffered' });
      case 'dropped':
        return this.advance(row, done('dropped'));
    }
  }

  /**
   * Different messages with one key that could each start a process go one at a time, because the
   * first one's instance may wait for the others. One that must yield is given back as it was.
   */
  private async setOutToStart(
    row: MessageRow,
    destination: Start,
    missed: string[],
  ): Promise<Result<MessageRow>> {
    const { definitionId } = destination.start;
    const others = await findOtherStartMessages(this.database, row.org_id, definitionId, row.name);
    if (others.length === 0) return this.advance(row, sending(destination));

    const turn = await this.database.transaction(async (sql) => {
      await lockStarts(sql, definitionId, row.key);
      // In this order: a rival is done only after its instance's subscriptions are stored.
      const rival = await findSending(sql, row, others);
      if (rival) return { rival };
      const receivers = receiversOf(addressOnly(row));
      if (await findSubscription(sql, row.org_id, receivers, missed)) return { next: ok(row) };
      return { next: await this.advance(row, sending(destination), sql) };
    });
    if (turn.next) return turn.next;
    const settled = await this.settle(turn.rival);
    return settled.ok ? ok(row) : settled;
  }

  private async send(row: MessageRow, missed: string[]): Promise<Result<MessageRow>> {
    const destination = JSON.parse(row.destination ?? '') as Destination;
    const answer = await this.deliver(row, destination);
    if (!answer) return rowOrLost(await findMessage(this.database, row.id));
    if (!answer.ok && isTransient(answer)) return answer;
    if (answer.ok && answer.value.changed) return this.advance(row, done(destination.outcome));
    if (destination.outcome === 'started') return this.advance(row, done('dropped'));

    // The instance has moved on since its subscription was seen.
    missed.push(destination.subscriptionId);
    const stage = row.outcome ? 'buffered' : 'new';
    return this.advance(row, { stage, destination: null, outcome: null });
  }

  /** Undefined if another replica has moved the message on. A large one waits for room in memory. */
  private async deliver(
    row: MessageRow,
    destination: Destination,
  ): Promise<Result<CommandReply> | undefined> {
    const release = await this.contents.reserve(row.bytes, WAIT_FOR_ROOM_MS);
    if (!release)
      return refuse('overloaded', 'OVERLOADED', 'Too many large messages are under way.');
    try {
      const content = row.content ?? (await readContent(this.database, row));
      if (content === undefined) return undefined;
      return await sendCommand(
        this.bus,
        orderFor(row, JSON.parse(content) as Message, destination),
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

function orderFor(row: MessageRow, message: Message, destination: Destination): InstanceEnvelope {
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
  const beginning = messageBeginning(message, elementId);
  return {
    caller,
    streamId,
    command: { type: 'startProcess', process: { definitionId }, beginning },
  };
}
