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
  type ReturnedMessage,
} from '@millrace/contracts';
import { bufferedKeysFor, isRoutedAgain, type Lifetime, lifetimeOf } from '@millrace/correlation';
import { keyReused, once } from '@millrace/outbox';
import { Loop, newId, Telemetry } from '@millrace/platform';
import {
  Clocks,
  Database,
  epochsOf,
  findCandidates,
  findMessage,
  findOldestOpen,
  findQueued,
  findStrandedMessages,
  insertMessage,
  type MessageAddress,
  type MessageRow,
  type NewMessage,
  undoDelivery,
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

const MESSAGE_BUSY = refuse('unavailable', 'REQUEST_IN_PROGRESS', 'The message is being routed.');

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
      // An unfinished older message may start the instance that this one is meant for.
      const older = await this.drain(caller.orgId, async (time) => {
        const oldest = await findOldestOpen(this.database, address, time);
        return oldest && oldest.seq < row.seq && oldest.stage !== 'buffered' ? oldest : undefined;
      });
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
      addresses.map((address) => this.serialize(address, () => this.offer(address))),
    );
    return drained.find((result) => !result.ok) ?? ok(null);
  }

  /** Routes the messages that waited for the instance with this key to end. */
  async offerQueued(holder: Request<'keyReleased'>): Reply<'keyReleased'> {
    return this.drain(holder.orgId, (now) => findQueued(this.database, holder, now));
  }

  /** Takes back a message that a suspended instance has held and will not use. */
  async takeBack(caller: Caller, returned: ReturnedMessage): Reply<'returnMessage'> {
    const { receipt, message, isResumed } = returned;
    const row = await findMessage(this.database, receipt.id);
    if (row?.org_id !== caller.orgId) {
      // A message is forgotten only after it has expired.
      const published = isResumed ? await this.publish(caller, message) : ok(null);
      return published.ok ? ok(null) : published;
    }
    // Its delivery to that instance may not have been recorded yet.
    const settled = await this.correlator.settle(row);
    if (!settled.ok) return settled;
    const now = await this.clocks.now(caller.orgId);
    const content = isRoutedAgain(returned, row.expires_at, now)
      ? JSON.stringify({ ...message, key: row.key || undefined })
      : undefined;
    const undone = await once(this.database, caller, async (sql) =>
      (await undoDelivery(sql, settled.value, receipt.group, content)) ? ok(null) : MESSAGE_BUSY,
    );
    const reopened = undone.ok && (await findMessage(this.database, row.id));
    const routed = reopened ? await this.correlator.settle(reopened) : undone;
    return routed.ok ? ok(null) : routed;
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

  /** Routes the buffered messages for the subscriptions at an address, oldest first. */
  private offer(address: MessageAddress): Promise<Result<null>> {
    const { orgId, name, keys } = address;
    // The subscriptions' own key is the last.
    const waiting = { topic: 'message', name, keys: keys.slice(-1) } as const;
    return this.drain(orgId, async (now) => {
      const { subscribers } = await findCandidates(this.database, orgId, waiting, []);
      const groups = subscribers.map(({ group }) => group);
      return groups.length > 0 ? findOldestOpen(this.database, address, now, groups) : undefined;
    });
  }

  /** Settles one message after another, until none is left or one stays where it is. */
  private async drain(
    orgId: string,
    findNext: (now: number) => Promise<MessageRow | undefined>,
  ): Promise<Result<null>> {
    let lastId: string | undefined;
    for (;;) {
      const next = await findNext(await this.clocks.now(orgId));
      if (!next || next.id === lastId) return ok(null);
      const settled = await this.correlator.settle(next);
      if (!settled.ok) return settled;
      lastId = next.id;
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
