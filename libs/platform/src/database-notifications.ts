import { setTimeout as sleep } from 'node:timers/promises';
import type { Bus } from '@millrace/bus';
import type { Notification } from '@millrace/contracts';
import { type Channel, type Database, MAX_PAYLOAD_BYTES } from '@millrace/store';

const CHANNEL = 'millrace_notifications';
const HEARTBEAT_MS = 5000;
const PEER_GONE_MS = 3 * HEARTBEAT_MS;
const RECONNECT_MS = 1000;
const MAX_QUEUED = 200;

interface Message {
  from: string;
  /** Its sender knows of no other process, so each answers at once. */
  isAlone: boolean;
  /** Without it, the message only says that its sender is running. */
  notification?: Notification;
}

/**
 * Passes the bus's notifications between processes that share a database and have no NATS. A lost
 * one only causes a delay. A process that is alone sends none.
 */
export class DatabaseNotifications {
  private readonly stopping = new AbortController();
  private readonly running: Promise<void>;
  private readonly queued = new Set<string>();
  private peerSeenAt = -Infinity;
  private wake?: () => void;

  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
  ) {
    bus.onNotification((notification) => {
      if (this.hasPeers && !notification.isRelayed) this.enqueue(notification);
    });
    this.running = this.run();
  }

  async close(): Promise<void> {
    this.stopping.abort();
    this.wake?.();
    await this.running;
  }

  private get hasPeers(): boolean {
    return performance.now() - this.peerSeenAt < PEER_GONE_MS;
  }

  private async run(): Promise<void> {
    const { signal } = this.stopping;
    while (!signal.aborted) {
      try {
        const receive = (payload: string): void => this.receive(payload);
        return await this.database.listen(CHANNEL, receive, (channel) => this.send(channel));
      } catch {
        // The pool and the health check report an outage.
        await sleep(RECONNECT_MS, undefined, { signal }).catch(() => undefined);
      }
    }
  }

  private async send(channel: Channel): Promise<void> {
    const heartbeat = setInterval(() => this.enqueue(), HEARTBEAT_MS);
    this.enqueue();
    try {
      while (!this.stopping.signal.aborted) {
        if (this.queued.size === 0) await new Promise<void>((resolve) => (this.wake = resolve));
        const payloads = [...this.queued];
        this.queued.clear();
        await channel.publish(payloads);
      }
    } finally {
      clearInterval(heartbeat);
    }
  }

  private enqueue(notification?: Notification): void {
    const message: Message = {
      from: this.bus.replicas.ownId,
      isAlone: !this.hasPeers,
      notification,
    };
    const payload = JSON.stringify(message);
    if (this.queued.size >= MAX_QUEUED || Buffer.byteLength(payload) > MAX_PAYLOAD_BYTES) return;
    this.queued.add(payload);
    this.wake?.();
  }

  private receive(payload: string): void {
    const message = parse(payload);
    if (!message || message.from === this.bus.replicas.ownId) return;
    this.peerSeenAt = performance.now();
    if (message.isAlone) this.enqueue();
    if (message.notification) this.bus.notify({ isRelayed: true, ...message.notification });
  }
}

/** Any client of the database can publish on the channel. */
function parse(payload: string): Message | undefined {
  try {
    return JSON.parse(payload) as Message;
  } catch {
    return undefined;
  }
}
