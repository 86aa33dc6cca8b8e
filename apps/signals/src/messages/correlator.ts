import { Bus, sendOrder } from '@millrace/bus';
import { type InstanceOrder, type Message, ok, type Result, streamOf } from '@millrace/contracts';
import {
  messageBeginning,
  messageDelivery,
  receiversOf,
  type Route,
  routeMessage,
  startsOf,
} from '@millrace/correlation';
import { newId } from '@millrace/service';
import {
  advanceMessage,
  Clocks,
  Database,
  findOtherStartMessages,
  findSending,
  findStartEvents,
  findSubscription,
  isPassing,
  lockStarts,
  type MessageProgress,
  type MessageRow,
  type Sql,
} from '@millrace/store';
import { Injectable } from '@nestjs/common';

type Destination = Extract<Route, { outcome: 'correlated' | 'started' }> & { instanceId: string };
type Start = Extract<Destination, { outcome: 'started' }>;

/**
 * Takes one message as far as it can go. Each step is stored before the next, so that any replica
 * can go on with it, and two that do so at once go the same way.
 */
@Injectable()
export class Correlator {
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
    const message = JSON.parse(row.content) as Message;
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
      const receivers = receiversOf(JSON.parse(row.content) as Message);
      if (await findSubscription(sql, row.org_id, receivers, missed)) return { next: ok(row) };
      return { next: await this.advance(row, sending(destination), sql) };
    });
    if (turn.next) return turn.next;
    const settled = await this.settle(turn.rival);
    return settled.ok ? ok(row) : settled;
  }

  private async send(row: MessageRow, missed: string[]): Promise<Result<MessageRow>> {
    const destination = JSON.parse(row.destination ?? '') as Destination;
    const answer = await sendOrder(this.bus, orderFor(row, destination));
    if (!answer.ok && isPassing(answer)) return answer;
    if (answer.ok && answer.value.changed) return this.advance(row, done(destination.outcome));
    if (destination.outcome === 'started') return this.advance(row, done('dropped'));

    // The instance has moved on since its subscription was seen.
    missed.push(destination.subscriptionId);
    const stage = row.outcome ? 'buffered' : 'new';
    return this.advance(row, { stage, destination: null, outcome: null });
  }

  private async advance(
    row: MessageRow,
    progress: MessageProgress,
    sql: Sql = this.database,
  ): Promise<Result<MessageRow>> {
    return ok((await advanceMessage(sql, row, progress)) ?? { ...row, stage: 'done' });
  }
}

function done(outcome: MessageProgress['outcome']): MessageProgress {
  return { stage: 'done', destination: null, outcome };
}

function sending(destination: Destination): MessageProgress {
  return { stage: 'sending', destination: JSON.stringify(destination), outcome: null };
}

function orderFor(row: MessageRow, destination: Destination): InstanceOrder {
  const message = JSON.parse(row.content) as Message;
  const caller = {
    orgId: row.org_id,
    actor: `${row.actor}/message:${row.id}`,
    requestId: row.request_id ?? undefined,
    once: { id: `${row.id}:${row.step}` },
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
