import { waitAtMost } from '@millrace/capacity';
import { type api, type Broadcast, type Caller, ok, type Result } from '@millrace/contracts';
import { audienceOf, withPrevious } from '@millrace/correlation';
import { once, OutboxDispatcher } from '@millrace/outbox';
import { newId, Telemetry } from '@millrace/platform';
import {
  type BroadcastRecipient,
  Database,
  insertBroadcast,
  type QueuedBroadcast,
  type Sql,
  swapRecord,
} from '@millrace/store';
import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { BroadcastSender } from './broadcast-sender';

/** So many are served before the answer, which makes a small broadcast visible to the next request. */
const SERVED_AT_ONCE = 250;
/** Well within the time that a caller on the bus waits. */
const SERVED_WITHIN_MS = 15_000;

/** Signals, record changes and e-mails: one commit fixes who gets each, and the relay does the rest. */
@Injectable()
export class BroadcastService implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly relay: OutboxDispatcher<BroadcastRecipient>;

  constructor(
    private readonly database: Database,
    courier: BroadcastSender,
    telemetry: Telemetry,
  ) {
    this.relay = new OutboxDispatcher('signals', courier, database, telemetry);
  }

  onApplicationBootstrap(): void {
    this.relay.start();
  }

  onModuleDestroy(): Promise<void> {
    return this.relay.stop();
  }

  async broadcast(caller: Caller, notice: Broadcast): Promise<Result<api.Broadcast>> {
    let addressed: QueuedBroadcast | undefined;
    const answer = await once(this.database, caller, async (sql) => {
      const id = newId();
      const content = await rememberRecord(sql, caller.orgId, notice);
      const sender = { ...caller, actor: `${caller.actor}/${notice.topic}:${id}` };
      addressed = await insertBroadcast(
        sql,
        sender,
        { id, content, audience: audienceOf(notice) },
        SERVED_AT_ONCE,
      );
      return ok({ id, recipients: addressed.recipients });
    });
    if (addressed) {
      await waitAtMost(this.serve(caller.orgId, addressed), SERVED_WITHIN_MS);
      if (addressed.recipients > SERVED_AT_ONCE) this.relay.wake();
    }
    return answer;
  }

  /** Those who wait come first: a record's change may end an instance and so allow the next. */
  private async serve(
    orgId: string,
    { subscriberKeys, startKeys }: QueuedBroadcast,
  ): Promise<void> {
    for (const lanes of [subscriberKeys, startKeys]) {
      await this.relay.flush(lanes.map((orderingKey) => ({ orderingKey, orgId })));
    }
  }
}

async function rememberRecord(sql: Sql, orgId: string, notice: Broadcast): Promise<Broadcast> {
  if (notice.topic !== 'record') return notice;
  const last = await swapRecord(sql, orgId, notice.target, notice.variables.record ?? null);
  return withPrevious(notice, last);
}
