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
  findStartEvents,
  findSubscription,
  isPassing,
  type MessageProgress,
  type MessageRow,
} from '@millrace/store';
import { Injectable } from '@nestjs/common';

type Destination = Extract<Route, { outcome: 'correlated' | 'started' }> & { instanceId: string };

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
        row.stage === 'sending' ? await this.send(row, missed) : ok(await this.route(row, missed));
      if (!next.ok) return next;
      if (!next.value) break;
      row = (await advanceMessage(this.database, row, next.value)) ?? { ...row, stage: 'done' };
    }
    return ok(row);
  }

  /**
   * A message is stored before it looks for a subscription, and a subscription before it looks for
   * a message. So whichever commits first, one finds the other.
   */
  private async route(row: MessageRow, missed: string[]): Promise<MessageProgress | undefined> {
    const message = JSON.parse(row.content) as Message;
    const isNew = row.stage === 'new';
    const now = await this.clocks.now(row.org_id);
    if (!isNew && row.expires_at <= now) return { stage: 'done', destination: null, outcome: null };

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
        return sending({ ...route, instanceId: streamOf(route.subscriptionId) });
      case 'started':
        return sending({ ...route, instanceId: newId() });
      case 'buffered':
        return isNew ? { stage: 'buffered', destination: null, outcome: 'buffered' } : undefined;
      case 'dropped':
        return { stage: 'done', destination: null, outcome: 'dropped' };
    }
  }

  private async send(row: MessageRow, missed: string[]): Promise<Result<MessageProgress>> {
    const destination = JSON.parse(row.destination ?? '') as Destination;
    const answer = await sendOrder(this.bus, orderFor(row, destination));
    if (!answer.ok && isPassing(answer)) return answer;
    if (answer.ok && answer.value.changed) {
      return ok({ stage: 'done', destination: null, outcome: destination.outcome });
    }
    if (destination.outcome === 'started') {
      return ok({ stage: 'done', destination: null, outcome: 'dropped' });
    }

    // The instance has moved on since its subscription was seen.
    missed.push(destination.subscriptionId);
    return ok({ stage: row.outcome ? 'buffered' : 'new', destination: null, outcome: null });
  }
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
