import { type PositionedRecord, reasonOf } from '@millrace/store';
import { headers, type JetStreamManager, type NatsConnection, type StreamConfig } from 'nats';
import type { Logger } from 'pino';
import { readBody, toMessage } from './feed-message';
import { isNotFound, StoredMessages } from './stored-messages';
import { addReplicas, createStream, lacksReplicas, STREAM, SUBJECTS } from './stream-setup';

/** The deadline of each call. */
const CALLS = { timeout: 5000 };
const ADD_REPLICAS_EVERY_MS = 30_000;
const DEFAULT_MAX_PAYLOAD = 1024 * 1024;
/** For a message's headers, and the fields beside its records. */
const HEADROOM_BYTES = 1024;
const EXPECTED_SEQUENCE = 'Nats-Expected-Last-Sequence';
/** How much is sent before an acknowledgement is awaited. */
const WINDOW = { messages: 250, characters: 1024 * 1024 };

/**
 * How far the log has been published. It is read from the stream itself, so a lost stream is
 * refilled.
 */
export interface Checkpoint {
  sequence: number;
  position: number;
  hash?: string;
  /** The record at that position. */
  record?: { stream_id: string; last_version: number };
}

/** The JetStream stream that holds the public feed. */
export class FeedStream {
  private config?: StreamConfig;
  private nextReplicaAttemptAt = 0;

  constructor(
    private readonly connection: NatsConnection,
    private readonly log: Logger,
  ) {}

  /** Whether the stream has been reached since this process started. */
  get wasOpened(): boolean {
    return this.config !== undefined;
  }

  /**
   * The bytes available for records in one message. The stream must be able to keep its last
   * message, which holds the checkpoint.
   */
  get maxRecordBytes(): number {
    const { max_msg_size = 0, max_bytes = 0 } = this.config ?? {};
    const maxPayload = this.connection.info?.max_payload ?? DEFAULT_MAX_PAYLOAD;
    const limits = [maxPayload, max_msg_size, Math.floor(max_bytes / 8)];
    return Math.min(...limits.filter((limit) => limit > 0)) - HEADROOM_BYTES;
  }

  /** Undefined if the stream's last message was not written by the feed. */
  async open(): Promise<Checkpoint | undefined> {
    const manager = await this.connection.jetstreamManager(CALLS);
    const isCluster = this.connection.info?.cluster !== undefined;
    const { config, state } = await manager.streams.info(STREAM).catch((error: unknown) => {
      if (!isNotFound(error)) throw error;
      return createStream(manager, isCluster);
    });
    this.config = config;
    if (isCluster) await this.replicate(manager, config);
    if (state.messages === 0) return { sequence: state.last_seq, position: 0 };

    const last = await new StoredMessages(manager, state).findLast();
    const body = last && readBody(last);
    if (!last || !body) return undefined;
    const { position, hash, records } = body;
    // Another publisher may have added a message since the state was read.
    return { sequence: Math.max(state.last_seq, last.seq), position, hash, record: records.at(-1) };
  }

  /** Deletes the messages of the records at these log positions. False if that is not possible. */
  async remove(positions: number[]): Promise<boolean> {
    const manager = await this.connection.jetstreamManager(CALLS);
    const { state } = await manager.streams.info(STREAM);
    return new StoredMessages(manager, state).remove(positions);
  }

  /** Empties the stream, and returns the checkpoint from which to refill it. */
  async purge(): Promise<Checkpoint> {
    const { streams } = await this.connection.jetstreamManager(CALLS);
    await streams.purge(STREAM);
    const { state } = await streams.info(STREAM);
    // Not the last sequence: if another publisher has begun since, our first message must fail.
    return { sequence: state.messages > 0 ? state.first_seq - 1 : state.last_seq, position: 0 };
  }

  /**
   * JetStream accepts a message only directly after the expected sequence number. Of two concurrent
   * publishers one therefore fails and reads the checkpoint again, and no record is published twice
   * or out of order.
   */
  async publish(from: Checkpoint, records: PositionedRecord[]): Promise<Checkpoint> {
    const client = this.connection.jetstream(CALLS);
    let checkpoint = from;
    let unconfirmed = { messages: 0, characters: 0 };
    for (const [index, record] of records.entries()) {
      const subject = `${SUBJECTS}.${record.org_id}`;
      const body = toMessage(record, this.maxRecordBytes, this.log);
      unconfirmed.messages++;
      unconfirmed.characters += body.length;
      const isFull =
        unconfirmed.messages >= WINDOW.messages || unconfirmed.characters >= WINDOW.characters;
      // A message is accepted only if all before it were, so one acknowledgement confirms them all.
      // The first goes alone, so a publisher that is behind stops before it sends more.
      if (isFull || index === 0 || index === records.length - 1) {
        await client.publish(subject, body, { expect: { lastSequence: checkpoint.sequence } });
        unconfirmed = { messages: 0, characters: 0 };
      } else {
        const expectation = headers();
        expectation.set(EXPECTED_SEQUENCE, String(checkpoint.sequence));
        this.connection.publish(subject, body, { headers: expectation });
      }
      const { position, hash, stream_id, last_version } = record;
      const sequence = checkpoint.sequence + 1;
      checkpoint = { sequence, position, hash, record: { stream_id, last_version } };
    }
    return checkpoint;
  }

  /** The feed works without more replicas, so a refusal does not stop it. */
  private async replicate(manager: JetStreamManager, config: StreamConfig): Promise<void> {
    if (!lacksReplicas(config) || Date.now() < this.nextReplicaAttemptAt) return;
    const isFirstAttempt = this.nextReplicaAttemptAt === 0;
    this.nextReplicaAttemptAt = Date.now() + ADD_REPLICAS_EVERY_MS;
    await addReplicas(manager, config).catch((error: unknown) => {
      if (!isFirstAttempt) return;
      const details = { replicas: config.num_replicas, reason: reasonOf(error) };
      this.log.warn(details, 'The event feed cannot get three replicas yet');
    });
  }
}
