import { waitAtMost } from '@millrace/capacity';
import { type api, type Broadcast, type Caller, ok, type Result } from '@millrace/contracts';
import { audienceOf, reportedDataOf, withPrevious } from '@millrace/correlation';
import { once, OutboxDispatcher } from '@millrace/outbox';
import { newId, Telemetry } from '@millrace/platform';
import {
  type BroadcastRecipient,
  Database,
  idempotencyRecords,
  insertBroadcast,
  type QueuedBroadcast,
  readIdempotencyRecords,
  type Sql,
  Statement,
  swapRecord,
} from '@millrace/store';
import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { BroadcastSender } from './broadcast-sender';

/** This many recipients get it before the reply, so the next request sees a small broadcast. */
const DELIVERED_BEFORE_REPLY = 250;
/** Well below the timeout of a call on the bus. */
const MAX_DELIVERY_WAIT_MS = 15_000;

/**
 * Broadcasts signals, record changes and e-mails. One commit fixes the recipients, and the outbox
 * dispatcher delivers to them.
 */
@Injectable()
export class BroadcastService implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly dispatcher: OutboxDispatcher<BroadcastRecipient>;

  constructor(
    private readonly database: Database,
    sender: BroadcastSender,
    telemetry: Telemetry,
  ) {
    this.dispatcher = new OutboxDispatcher('signals', sender, database, telemetry);
  }

  onApplicationBootstrap(): void {
    this.dispatcher.start();
  }

  onModuleDestroy(): Promise<void> {
    return this.dispatcher.stop();
  }

  async broadcast(caller: Caller, broadcast: Broadcast): Promise<Result<api.Broadcast>> {
    let queued: QueuedBroadcast | undefined;
    const answer = await once(this.database, caller, async (sql) => {
      queued = undefined;
      const id = newId();
      const mailId = mailIdOf(caller, broadcast);
      if (mailId && (await hasIdempotencyRecord(sql, caller, mailId))) {
        return ok({ id, recipients: 0 });
      }
      const content = await rememberRecord(sql, caller.orgId, broadcast);
      const sender = { ...caller, actor: `${caller.actor}/${broadcast.topic}:${id}` };
      queued = await insertBroadcast(
        sql,
        sender,
        { id, content, audience: audienceOf(broadcast) },
        DELIVERED_BEFORE_REPLY,
      );
      if (mailId && queued.recipients > 0) {
        // Of two concurrent deliveries, one conflicts here, and finds the record when it is retried.
        const record = { id: mailId, fingerprint: null, answer: 'null' };
        await new Statement().insert(idempotencyRecords, [record]).run(sql);
      }
      return ok({ id, recipients: queued.recipients });
    });
    if (queued) {
      await waitAtMost(this.deliverFirst(caller.orgId, queued), MAX_DELIVERY_WAIT_MS);
      if (queued.recipients > DELIVERED_BEFORE_REPLY) this.dispatcher.wake();
    }
    return answer;
  }

  /** Waiting instances go first: a record's change may end one, which allows a new one to start. */
  private async deliverFirst(
    orgId: string,
    { subscriberKeys, startKeys }: QueuedBroadcast,
  ): Promise<void> {
    for (const keys of [subscriberKeys, startKeys]) {
      await this.dispatcher.flush(keys.map((orderingKey) => ({ orderingKey, orgId })));
    }
  }
}

function mailIdOf({ orgId }: Caller, broadcast: Broadcast): string | undefined {
  const digest = broadcast.topic === 'email' ? broadcast.digest : undefined;
  return digest && `email:${digest}:${orgId}`;
}

async function hasIdempotencyRecord(sql: Sql, caller: Caller, id: string): Promise<boolean> {
  return (await readIdempotencyRecords(sql, [{ ...caller, once: { id } }])).has(id);
}

async function rememberRecord(sql: Sql, orgId: string, broadcast: Broadcast): Promise<Broadcast> {
  if (broadcast.topic !== 'record') return broadcast;
  const last = await swapRecord(sql, orgId, broadcast.target, reportedDataOf(broadcast));
  return withPrevious(broadcast, last);
}
