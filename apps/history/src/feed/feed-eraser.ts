import { type JetStreamManager, NatsError, type StoredMsg } from 'nats';
import { type FeedBody, readBody } from './feed-message';
import { STREAM, SUBJECTS } from './stream-setup';

interface Found extends FeedBody {
  sequence: number;
}

/**
 * Deletes the messages of erased records. Messages are in the order of the log's positions, so each
 * is found by a binary search, which begins where the previous one ended.
 */
export class FeedEraser {
  constructor(private readonly manager: JetStreamManager) {}

  /** Returns false if a record shares its message with others, as in a feed that 0.1.0 wrote. */
  async remove(positions: number[]): Promise<boolean> {
    const { state } = await this.manager.streams.info(STREAM);
    let next = await this.readFrom(state.first_seq);
    for (const position of positions.toSorted((a, b) => a - b)) {
      if (next && next.position < position) next = await this.seek(position, next, state.last_seq);
      if (!next) break;
      if (next.records.length > 1) return false;
      if (next.position !== position) continue;
      // JetStream also overwrites the message in its files.
      await this.manager.streams.deleteMessage(STREAM, next.sequence, true);
      next = await this.readFrom(next.sequence + 1);
    }
    return true;
  }

  /** The first message at or after a position. `before` is one that comes before it. */
  private async seek(position: number, before: Found, last: number): Promise<Found | undefined> {
    let low = before.sequence + 1;
    // Each message advances the position by at least one.
    let high = Math.min(before.sequence + position - before.position, last);
    let probe = high;
    while (low <= high) {
      const found = await this.readFrom(probe);
      if (found?.position === position) return found;
      if (found && found.position < position) low = found.sequence + 1;
      else high = probe - 1;
      probe = Math.floor((low + high) / 2);
    }
    return this.readFrom(low);
  }

  /** The first of the feed's messages that has at least this sequence number. */
  private async readFrom(sequence: number): Promise<Found | undefined> {
    for (let seq = Math.max(sequence, 1); ;) {
      const query = { seq, next_by_subj: `${SUBJECTS}.*` };
      const message = await this.manager.streams.getMessage(STREAM, query).catch(ifMissing);
      if (!message) return undefined;
      const body = readBody(message);
      if (body) return { sequence: message.seq, ...body };
      seq = message.seq + 1;
    }
  }
}

function ifMissing(error: unknown): StoredMsg | undefined {
  if (error instanceof NatsError && error.code === '404') return undefined;
  throw error;
}
