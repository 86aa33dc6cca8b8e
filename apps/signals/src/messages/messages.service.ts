import { hash } from 'node:crypto';
import { KeyedBatcher } from '@millrace/capacity';
import {
  type api,
  type Caller,
  type Message,
  ok,
  refuse,
  type Reply,
  type Request,
  type Result,
} from '@millrace/contracts';
import { bufferedKeysFor, type Lifetime, lifetimeOf } from '@millrace/correlation';
import { keyReused } from '@millrace/outbox';
import { Loop, newId, Telemetry } from '@millrace/platform';
import {
  Clocks,
  Database,
  epochsOf,
  findMessage,
  findOldestOpen,
  findStrandedMessages,
  insertMessage,
  type MessageAddress,
  type MessageRow,
  type NewMessage,
  withOpenMessages,
} from '@millrace/store';
import { Injectable } from '@nestjs/common';
import { Correlator, MESSAGE_LOST } from './correlator';

const SWEEP_MS = 1000;
const STRANDED_AT_ONCE = 100;

const NOT_YET_DELIVERED = refuse(
  'unavailable',
  'OUTCOME_UNKNOWN',
  'The message is stored and will be delivered, but its receiver cannot be reached yet. ' +
    'Try again with the same Idempotency-Key to learn its outcome.',
);

/**
 * Publishes messages. Its background loop finishes those that a crashed replica left unfinished.
 */
@Injectable()
export class MessagesService extends Loop {
  /**
   * Messages with the same name and key are handled one at a time, so they do not race for a
   * subscription.
   */
  private readonly queues = new KeyedBatcher<() => Promise<unknown>, unknown>(
    { concurrency: 64, maxItems: 1 },
    async (batch) => {
      for (const waiting of [...batch.values()].flat()) waiting.resolve(await waiting.item());
    },
  );

  /**
   * The sweep continues after this position, so that undeliverable messages do not block later
   * ones.
   */
  private sweptUpTo = 0;

  constructor(
    private readonly database: Database,
    private readonly clocks: Clocks,
    private readonly correlator: Correlator,
    telemetry: Telemetry,
  ) {
    super('The sweep of messages', telemetry.log, () => this.sweep());
  }

  async publish(caller: Caller, message: Message): Promise<Result<api.Publication>> {
    const now = await this.clocks.now(caller.orgId);
    const lifetime = lifetimeOf(message, now);
    if (!lifetime.ok) return lifetime;
    const address = {
      orgId: caller.orgId,
      name: message.name,
      keys: bufferedKeysFor(message.key ?? ''),
    };

    return this.serialize(address, async () => {
      const row = await this.store(rowFor(caller, message, now, lifetime.value), caller);
      if (row.fingerprint !== (caller.once?.fingerprint ?? null)) return keyReused();
      if (row.outcome) return ok({ id: row.id, outcome: row.outcome });
      // Older messages go first, even to a subscription that has not been offered the buffer yet.
      const older = await this.drain(address, row.id);
      const settled = older.ok ? await this.correlator.settle(row) : older;
      if (settled.ok) return ok({ id: row.id, outcome: settled.value.outcome ?? 'dropped' });
      return settled === MESSAGE_LOST ? settled : NOT_YET_DELIVERED;
    });
  }

  async offerBuffer(subscriptions: Request<'subscribed'>): Reply<'subscribed'> {
    const wanted = subscriptions.map(({ orgId, name, key }) => ({
      orgId,
      name,
      keys: bufferedKeysFor(key),
    }));
    const addresses = await withOpenMessages(this.database, wanted);
    const drained = await Promise.all(
      addresses.map((address) => this.serialize(address, () => this.drain(address))),
    );
    return drained.find((result) => !result.ok) ?? ok(null);
  }

  private serialize<T>(address: MessageAddress, work: () => Promise<T>): Promise<T> {
    return this.queues.add(
      JSON.stringify([address.orgId, address.name, address.keys]),
      work,
    ) as Promise<T>;
  }

  /** A retried request finds its existing row. A repeated `messageId` is stored as a duplicate. */
  private async store(message: NewMessage, caller: Caller): Promise<MessageRow> {
    const epochs = epochsOf([caller]);
    const duplicate: NewMessage = {
      ...message,
      sender_id: null,
      content: '',
      stage: 'done',
      outcome: 'duplicate',
    };
    const row =
      (await insertMessage(this.database, message, epochs)) ??
      (await insertMessage(this.database, duplicate, epochs)) ??
      (await findMessage(this.database, message.id));
    if (!row) throw new Error(`The message ${message.id} was neither stored nor found`);
    return row;
  }

  /**
   * Routes the unfinished messages of an address, oldest first, until one finds no subscription.
   */
  private async drain(address: MessageAddress, untilId?: string): Promise<Result<null>> {
    for (;;) {
      const oldest = await findOldestOpen(
        this.database,
        address,
        await this.clocks.now(address.orgId),
      );
      if (!oldest || oldest.id === untilId) return ok(null);
      const settled = await this.correlator.settle(oldest);
      if (!settled.ok) return settled;
      if (settled.value.stage === 'buffered') return ok(null);
    }
  }

  private async sweep(): Promise<number> {
    const stranded = await findStrandedMessages(this.database, this.sweptUpTo, STRANDED_AT_ONCE);
    const isFull = stranded.length === STRANDED_AT_ONCE;
    this.sweptUpTo = isFull ? (stranded.at(-1)?.seq ?? 0) : 0;
    await Promise.all(
      stranded.map((row) => {
        const address = { orgId: row.org_id, name: row.name, keys: bufferedKeysFor(row.key) };
        return this.serialize(address, () => this.correlator.settle(row));
      }),
    );
    return isFull ? 0 : SWEEP_MS;
  }
}

/** The row is also the request's idempotency record, so its id is derived from the request's. */
function rowFor(caller: Caller, message: Message, now: number, lifetime: Lifetime): NewMessage {
  return {
    id: caller.once ? hash('sha256', caller.once.id).slice(0, 32) : newId(),
    org_id: caller.orgId,
    name: message.name,
    key: message.key ?? '',
    sender_id: message.messageId ?? null,
    fingerprint: caller.once?.fingerprint ?? null,
    actor: caller.actor,
    request_id: caller.requestId ?? null,
    traceparent: caller.traceparent ?? null,
    content: JSON.stringify(message),
    published_at: now,
    expires_at: lifetime.expiresAt,
    remembered_until: lifetime.rememberedUntil,
    stage: 'new',
    outcome: null,
  };
}
