import { toEventResponses } from '@millrace/event-store';
import { stringifyJson } from '@millrace/feel';
import type { PositionedRecord } from '@millrace/store';
import type { Logger } from 'pino';

/** The fields of a message beside its `records`. */
export interface MessageHead {
  org_id: string;
  /** The log position of the last record, from which the publisher resumes. */
  position: number;
  hash: string;
}

/** One message of the feed: log records of one org, in the order of the log. */
export interface FeedMessage {
  head: MessageHead;
  body: string;
}

/** Builds the messages lazily, so that a whole page is not serialized at once. */
export function* toMessages(
  records: PositionedRecord[],
  maxBytes: number,
  log: Logger,
): Generator<FeedMessage> {
  let open: { last: PositionedRecord; texts: string[]; bytes: number } | undefined;
  for (const record of records) {
    const text = textOf(record, maxBytes, log);
    const bytes = Buffer.byteLength(text) + 1;
    if (open?.last.org_id === record.org_id && open.bytes + bytes <= maxBytes) {
      open.last = record;
      open.texts.push(text);
      open.bytes += bytes;
    } else {
      if (open) yield toMessage(open.last, open.texts);
      open = { last: record, texts: [text], bytes };
    }
  }
  if (open) yield toMessage(open.last, open.texts);
}

function toMessage({ org_id, position, hash }: PositionedRecord, texts: string[]): FeedMessage {
  const head = { org_id, position, hash };
  return { head, body: `${JSON.stringify(head).slice(0, -1)},"records":[${texts.join()}]}` };
}

/** A record that is damaged, or too large for a message, is published without its events. */
function textOf(record: PositionedRecord, maxBytes: number, log: Logger): string {
  const { stream_id, first_version, last_version } = record;
  const head = { stream_id, first_version, last_version };
  try {
    const whole = record.events && stringifyJson({ ...head, events: toEventResponses(record) });
    if (whole && Buffer.byteLength(whole) < maxBytes) return whole;
  } catch {
    // Without the error's message, which may quote users' data.
    log.warn(head, 'A log record cannot be read, and goes to the event feed without its events');
  }
  return JSON.stringify({ ...head, events: null });
}
