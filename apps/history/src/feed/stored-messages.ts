import { type JetStreamManager, NatsError, type StoredMsg, type StreamState } from 'nats';
import { type FeedBody, readBody } from './feed-message';
import { STREAM } from './stream-setup';

interface Found extends FeedBody {
  sequence: number;
}

/**
 * The messages that the stream holds. They are in the order of the log's positions, and erasures
 * leave gaps in their sequence numbers.
 */
export class StoredMessages {
  constructor(
    private readonly manager: JetStreamManager,
    private readonly state: StreamState,
  ) {}

  /** JetStream's own look-up by subject can find nothing after a deletion, as in NATS 2.9. */
  async findLast(): Promise<StoredMsg | undefined> {
    let { first_seq: low, last_seq: high } = this.state;
    let last: StoredMsg | undefined;
    for (let probe = high; low <= high; probe = Math.ceil((low + high) / 2)) {
      const found = await this.messageFrom(probe);
      if (found) low = found.seq + 1;
      else high = probe - 1;
      last = found ?? last;
    }
    return last;
  }

  /**
   * Deletes the messages of the records at these positions. Returns false if one shares its message
   * with others, as in a feed that 0.1.0 wrote.
   */
  async remove(positions: number[]): Promise<boolean> {
    let next = await this.bodyFrom(this.state.first_seq);
    for (const position of positions.toSorted((a, b) => a - b)) {
      if (next && next.position < position) next = await this.seek(position, next);
      if (!next) break;
      if (next.records.length > 1) return false;
      if (next.position !== position) continue;
      // JetStream also overwrites the message in its files.
      await this.manager.streams.deleteMessage(STREAM, next.sequence, true);
      next = await this.bodyFrom(next.sequence + 1);
    }
    return true;
  }

  /** The first message at or after a position. `before` is one that comes before it. */
  private async seek(position: number, before: Found): Promise<Found | undefined> {
    let low = before.sequence + 1;
    let high = this.state.last_seq;
    // The first guess is right if every position in between has a message.
    let probe = Math.min(before.sequence + position - before.position, high);
    while (low <= high) {
      const found = await this.bodyFrom(probe);
      if (found?.position === position) return found;
      if (found && found.position < position) low = found.sequence + 1;
      else high = probe - 1;
      probe = Math.floor((low + high) / 2);
    }
    return this.bodyFrom(low);
  }

  /** It skips the messages that the feed did not write. */
  private async bodyFrom(sequence: number): Promise<Found | undefined> {
    for (let seq = sequence; ;) {
      const message = await this.messageFrom(seq);
      if (!message) return undefined;
      const body = readBody(message);
      if (body) return { sequence: message.seq, ...body };
      seq = message.seq + 1;
    }
  }

  /** The first message that has at least this sequence number. */
  private async messageFrom(sequence: number): Promise<StoredMsg | undefined> {
    const query = { seq: Math.max(sequence, 1), next_by_subj: '>' };
    try {
      return await this.manager.streams.getMessage(STREAM, query);
    } catch (error) {
      if (isNotFound(error)) return undefined;
      throw error;
    }
  }
}

export function isNotFound(error: unknown): boolean {
  return error instanceof NatsError && error.code === '404';
}
