import { connect, ErrorCode, Events, type Msg, type NatsConnection, NatsError } from 'nats';
import type { Logger } from 'pino';
import { connectionOptions, type NatsSettings } from './nats-options';
import { pack, unpack } from './nats-parts';
import { NotDelivered, type Responder, type Unsubscribe, type Wire } from './wire';

const REQUEST_TIMEOUT_MS = 30_000;
const QUEUE_GROUP = 'millrace';

export class NatsWire implements Wire {
  isConnected = true;
  /** What is under way when the connection breaks is lost, and need not run into its timeout. */
  private readonly pending = new Set<(error: Error) => void>();

  private constructor(
    readonly connection: NatsConnection,
    private readonly log: Logger,
  ) {
    void this.followStatus();
  }

  /** Fails if the first attempt does. From then on it reconnects for ever. */
  static async connect(settings: NatsSettings, log: Logger): Promise<NatsWire> {
    return new NatsWire(await connect(connectionOptions(settings)), log);
  }

  request(subject: string, body: string): Promise<string> {
    if (!this.isConnected) return Promise.reject(new NotDelivered('NATS is not connected'));
    return new Promise((resolve, reject) => {
      this.pending.add(reject);
      this.exchange(subject, body)
        .then(resolve, reject)
        .finally(() => this.pending.delete(reject));
    });
  }

  respond(subject: string, responder: Responder): Unsubscribe {
    return this.subscribe(subject, QUEUE_GROUP, (request) => {
      this.answer(request, responder).catch((error: unknown) => {
        this.log.warn({ err: error, subject }, 'A request could not be answered');
      });
    });
  }

  publish(subject: string, body: string): void {
    if (!this.isConnected) return;
    try {
      this.connection.publish(subject, body);
    } catch (error) {
      this.log.debug({ err: error, subject }, 'A hint was dropped');
    }
  }

  listen(subject: string, listener: (body: string) => void): Unsubscribe {
    return this.subscribe(subject, undefined, (message) => {
      // An exception here would end the client's reading of the whole connection.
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
    const { data, headers } = pack(this.connection, body);
    const reply = await this.connection
      .request(subject, data, { headers, timeout: REQUEST_TIMEOUT_MS })
      .catch((error: unknown) => {
        const nobodyListens = error instanceof NatsError && error.code === ErrorCode.NoResponders;
        throw nobodyListens ? new NotDelivered(subject) : error;
      });
    return unpack(this.connection, reply);
  }

  private async answer(request: Msg, responder: Responder): Promise<void> {
    const body = await responder(await unpack(this.connection, request));
    const { data, headers } = pack(this.connection, body);
    request.respond(data, { headers });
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
    // Draining hands over the requests that the server has already sent this way.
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
