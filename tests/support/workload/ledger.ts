import { sql } from '../system';
import type { Gateways, Send } from './gateways';

export interface Write {
  /** Its idempotency key and its request id. */
  id: string;
  kind: 'order' | 'fanOut' | 'message' | 'signal' | 'variables' | 'completion';
  send: Send<unknown>;
  isAcknowledged: boolean;
  /** The instance that the answer named. */
  instanceId?: string;
  /** Set while it waits for an answer. */
  pending?: Promise<void>;
  sentAt: number;
  answeredAt?: number;
}

/** The job has ended, or its lock has run out and another worker has it. */
const JOB_IS_GONE = [404, 409];

/** What the clients have sent, and what was acknowledged. The checks hold the server to it. */
export class Ledger {
  private readonly writes = new Map<string, Write>();

  constructor(private readonly gateways: Gateways) {}

  async send(kind: Write['kind'], id: string, send: Send<unknown>): Promise<Write> {
    const write: Write = { id, kind, send, isAcknowledged: false, sentAt: performance.now() };
    this.writes.set(id, write);
    await this.deliver(write);
    return write;
  }

  all(): Write[] {
    return [...this.writes.values()];
  }

  acknowledged(kind?: Write['kind']): Write[] {
    return this.all().filter(
      (write) => write.isAcknowledged && (kind ?? write.kind) === write.kind,
    );
  }

  /** The writes, answered or not, of which this database has no trace. */
  async missingIn(databaseUrl: string): Promise<Write[]> {
    const rows = await sql(
      databaseUrl,
      `SELECT request_id FROM log UNION SELECT request_id FROM messages
       UNION SELECT request_id FROM outbox`,
    );
    const held = new Set(rows.map((row) => row.request_id));
    return this.all().filter((write) => !held.has(write.id));
  }

  /**
   * Does what an operator does about a lost tail: sends its writes again, with the same keys. A
   * completion is forgotten instead, because the server must offer its job again.
   */
  repeat(lost: Write[]): void {
    for (const write of lost) {
      if (write.kind === 'completion') this.writes.delete(write.id);
      else void this.deliver(write);
    }
  }

  /** An earlier delivery ends first, since its answer may come from a database that is gone. */
  private deliver(write: Write): Promise<void> {
    const earlier = write.pending;
    const expectedRefusals = write.kind === 'completion' ? JOB_IS_GONE : [];
    const attempt: Send<{ id?: string }> = async (client, options) =>
      (await write.send(client, options)) ?? {};
    const deliver = async (): Promise<void> => {
      await earlier;
      const answer = await this.gateways.call(write.id, attempt, expectedRefusals);
      write.answeredAt ??= performance.now();
      if (write.pending !== pending) return;
      write.pending = undefined;
      write.isAcknowledged = answer !== undefined;
      write.instanceId = answer?.id;
    };
    write.isAcknowledged = false;
    const pending = deliver();
    write.pending = pending;
    return pending;
  }
}
