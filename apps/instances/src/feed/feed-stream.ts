import { stringifyJson } from '@millrace/feel';
import { showEvents } from '@millrace/service';
import type { PositionedRecord } from '@millrace/store';
import { type JetStreamManager, type NatsConnection, NatsError } from 'nats';

const STREAM = 'MILLRACE_EVENTS';
const SUBJECTS = 'millrace.events';
const MAX_BYTES = 1024 * 1024 * 1024;
const HEADROOM_BYTES = 1024;
const NOT_FOUND = '404';

/** One message of the feed: the log records of one org, in the order of the log. */
interface FeedMessage {
  org_id: string;
  /** Of the last record, by which the feed knows where it stands in the log. */
  position: number;
  hash: string;
  records: unknown[];
}

/** Where the feed stands. It is read from the stream itself, so a lost stream is fed anew. */
export interface Mark {
  sequence: number;
  position: number;
  hash?: string;
}

/** The JetStream stream that holds the public feed. */
export class FeedStream {
  constructor(private readonly connection: NatsConnection) {}

  async open(): Promise<Mark> {
    const manager = await this.connection.jetstreamManager();
    const { state } = await manager.streams.info(STREAM).catch((error: unknown) => {
      if (!(error instanceof NatsError) || error.code !== NOT_FOUND) throw error;
      return create(manager);
    });
    if (state.messages === 0) return { sequence: state.last_seq, position: 0 };
    const last = await manager.streams.getMessage(STREAM, { seq: state.last_seq });
    const { position, hash } = last.json<FeedMessage>();
    return { sequence: state.last_seq, position, hash };
  }

  async purge(): Promise<void> {
    await (await this.connection.jetstreamManager()).streams.purge(STREAM);
  }

  /**
   * Each message is accepted only straight after the one before it, so of two publishers one fails
   * and reads the mark again: no record is fed twice or out of order.
   */
  async publish(from: Mark, records: PositionedRecord[]): Promise<Mark> {
    const client = this.connection.jetstream();
    let mark = from;
    for (const { last, texts } of this.gather(records)) {
      const head: Omit<FeedMessage, 'records'> = {
        org_id: last.org_id,
        position: last.position,
        hash: last.hash,
      };
      const body = `${JSON.stringify(head).slice(0, -1)},"records":[${texts.join()}]}`;
      const expect = { lastSequence: mark.sequence };
      const { seq } = await client.publish(`${SUBJECTS}.${last.org_id}`, body, { expect });
      mark = { sequence: seq, position: last.position, hash: last.hash };
    }
    return mark;
  }

  private gather(records: PositionedRecord[]): { last: PositionedRecord; texts: string[] }[] {
    const maxBytes = (this.connection.info?.max_payload ?? 1024 * 1024) - HEADROOM_BYTES;
    const messages: { last: PositionedRecord; texts: string[]; bytes: number }[] = [];
    for (const record of records) {
      const text = textOf(record, maxBytes);
      const bytes = Buffer.byteLength(text) + 1;
      const open = messages.at(-1);
      if (open?.last.org_id === record.org_id && open.bytes + bytes <= maxBytes) {
        open.last = record;
        open.texts.push(text);
        open.bytes += bytes;
      } else {
        messages.push({ last: record, texts: [text], bytes });
      }
    }
    return messages;
  }
}

function create(manager: JetStreamManager): ReturnType<JetStreamManager['streams']['add']> {
  return manager.streams.add({ name: STREAM, subjects: [`${SUBJECTS}.*`], max_bytes: MAX_BYTES });
}

/** A record that no message can hold goes without its events, which the API has. */
function textOf(record: PositionedRecord, maxBytes: number): string {
  const { stream_id, first_version, last_version } = record;
  const head = { stream_id, first_version, last_version };
  const whole =
    record.events.length < maxBytes && stringifyJson({ ...head, events: showEvents(record) });
  return whole && Buffer.byteLength(whole) < maxBytes
    ? whole
    : JSON.stringify({ ...head, events: null });
}
