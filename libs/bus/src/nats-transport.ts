import { ByteBudget, memoryLimits } from '@millrace/capacity';
import { connect, ErrorCode, Events, type Msg, type NatsConnection, NatsError } from 'nats';
import type { Logger } from 'pino';
import { connectionOptions, type NatsSettings } from './nats-options';
import { Outgoing } from './nats-outgoing';
import { fetchParts, partBytesOf, partsOf } from './nats-parts';
import { closeSilentSockets } from './nats-sockets';
import { NO_ROOM_FOR_ANSWER, NO_ROOM_FOR_REQUEST } from './refusals';
import {
  CALL_DEADLINE_MS,
  NotDelivered,
  type Responder,
  type Transport,
  type Unsubscribe,
} from './transport';

/** How long a receiver waits for room in its budget before it fetches the parts of a message. */
const REQUEST_WAIT_MS = 1000;
const ANSWER_WAIT_MS = 10_000;
const QUEUE_GROUP = 'millrace';

export class NatsTransport implements Transport {
  isConnected = true;
  /**
   * Rejects the open calls. They are lost when the connection breaks, and need not wait for their
   * timeouts.
   */
  private readonly pending = new Set<(error: Error) => void>();
  private readonly incomingParts = new ByteBudget(memoryLimits.busRequests);
  private readonly requests: Outgoing;
  private readonly answers: Outgoing;

  private constructor(
    readonly connection: NatsConnection,
    private readonly log: Logger,
  ) {
    this.requests = new Outgoing(connection, memoryLimits.busRequests);
    // Answers get a larger budget, because dropping one wastes finished work, and these bytes are
    // outside the heap.
    this.answers = new Outgoing(connection, 2 * memoryLimits.answers);
    void this.followStatus();
    void closeSilentSockets(connection);
  }

  /**
   * Fails if the first connection attempt fails. Once connected, the client reconnects without
   * limit.
   */
  static async connect(settings: NatsSettings, log: Logger): Promise<NatsTransport> {
    return new NatsTransport(await connect(connectionOptions(settings)), log);
  }

  request(subject: string, body: string): Promise<string> {
    if (!this.isConnected) return Promise.reject(new NotDelivered('NATS is not connected'));
    return this.whileConnected(this.exchange(subject, body));
  }

  respond(subject: string, responder: Responder, isOnlyOne = false): Unsubscribe {
    // NATS keeps the subscriptions of a silent connection for minutes. In a queue group they would
    // take requests away from the connection that has replaced it.
    return this.subscribe(subject, isOnlyOne ? undefined : QUEUE_GROUP, (request) => {
      this.answer(request, responder).catch((error: unknown) => {
        this.log.warn({ err: error, subject }, 'A request could not be answered');
      });
    });
  }

  publish(subject: string, body: string): void {
    if (!this.isConnected || Buffer.byteLength(body) > partBytesOf(this.connection)) return;
    try {
      const packed = this.requests.pack(body);
      if (packed) this.connection.publish(subject, packed.data);
    } catch (error) {
      this.log.debug({ err: error, subject }, 'A notification was dropped');
    }
  }

  listen(subject: string, listener: (body: string) => void): Unsubscribe {
    return this.subscribe(subject, undefined, (message) => {
      // An uncaught exception here would stop the client from reading the whole connection.
      try {
        listener(message.string());
      } catch (error) {
        this.log.warn({ err: error, subject }, 'A message could not be read, and is passed over');
      }
    });
  }

  async close(): Promise<void> {
    if (this.isConnected) await this.connection.flush().catch(() => undefined);
    this.isConnected = false;
    await this.connection.close();
  }

  private async exchange(subject: string, body: string): Promise<string> {
    const packed = this.requests.pack(body);
    if (!packed) return NO_ROOM_FOR_REQUEST;
    let reply: Msg;
    try {
      const options = { headers: packed.headers, timeout: CALL_DEADLINE_MS };
      reply = await this.connection.request(subject, packed.data, options);
    } catch (error) {
      const nobodyListens = error instanceof NatsError && error.code === ErrorCode.NoResponders;
      throw nobodyListens ? new NotDelivered(subject) : error;
    } finally {
      packed.withdraw?.();
    }
    return (await this.receive(reply, ANSWER_WAIT_MS)) ?? NO_ROOM_FOR_ANSWER;
  }

  private async answer(request: Msg, responder: Responder): Promise<void> {
    const body = await this.receive(request, REQUEST_WAIT_MS);
    const answer = body === undefined ? NO_ROOM_FOR_REQUEST : await responder(body);
    const packed = this.answers.pack(answer) ?? this.answers.pack(NO_ROOM_FOR_ANSWER);
    if (packed) request.respond(packed.data, { headers: packed.headers });
  }

  /** The body of a message. Undefined if it is in parts, and there is no room for them in time. */
  private async receive(message: Msg, waitMs: number): Promise<string | undefined> {
    const parts = partsOf(this.connection, message);
    if (!parts) return message.string();
    const release = await this.incomingParts.reserve(parts.bytes, waitMs);
    if (!release) return undefined;
    // A part that was requested on a broken connection never arrives, and must not keep its
    // reservation.
    return this.whileConnected(fetchParts(this.connection, parts)).finally(release);
  }

  private whileConnected<T>(work: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      this.pending.add(reject);
      work.then(resolve, reject).finally(() => this.pending.delete(reject));
    });
  }

  private subscribe(
    subject: string,
    queue: string | undefined,
    receive: (message: Msg) => void,
  ): Unsubscribe {
    const subscription = this.connection.subscribe(subject, {
      queue,
      callback: (error, message) => {
        if (error) this.log.error({ err: error, subject }, 'NATS refused a subscription');
        else receive(message);
      },
    });
    // Draining still delivers the requests that the server has already sent to this subscription.
    return async () => {
      if (this.isConnected) await subscription.drain().catch(() => undefined);
      else subscription.unsubscribe();
    };
  }

  private async followStatus(): Promise<void> {
    for await (const status of this.connection.status()) {
      if (status.type === Events.Disconnect) {
        this.isConnected = false;
        this.log.warn('Lost NATS; reconnecting');
        for (const reject of this.pending) reject(new Error('The connection to NATS broke'));
      } else if (status.type === Events.Reconnect) {
        this.isConnected = true;
        this.log.info('Reconnected to NATS');
      }
    }
  }
}
