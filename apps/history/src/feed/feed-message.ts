import { toEventResponses } from '@millrace/event-store';
import { stringifyJson } from '@millrace/feel';
import type { PositionedRecord } from '@millrace/store';
import type { StoredMsg } from 'nats';
import type { Logger } from 'pino';

export interface FeedBody {
  /** The log position of the last record, from which the publisher resumes. */
  position: number;
  hash: string;
  records: { stream_id: string; last_version: number }[];
}

/** A message holds one record, so that an erasure can delete it without touching other streams. */
export function toMessage(record: PositionedRecord, maxBytes: number, log: Logger): string {
  const { org_id, position, hash } = record;
  const head = JSON.stringify({ org_id, position, hash }).slice(0, -1);
  return `${head},"records":[${textOf(record, maxBytes, log)}]}`;
}

/** Undefined for a message that the feed did not write. */
export function readBody(message: StoredMsg): FeedBody | undefined {
  try {
    const { position, hash, records } = message.json<FeedBody>();
    const isOurs = Number.isSafeInteger(position) && typeof hash === 'string';
    return isOurs && Array.isArray(records) ? { position, hash, records } : undefined;
  } catch {
    return undefined;
  }
}

/** A record that is damaged, or too large for a message, is published without its events. */
function textOf(record: PositionedRecord, maxBytes: number, log: Logger): string {
  const { stream_id, first_version, last_version } = record;
  const head = { stream_id, first_version, last_version };
  try {
    const whole =
      record.events &&
      stringifyJson({ stream_id, first_version, last_version, events: toEventResponses(record) });
    if (whole && Buffer.byteLength(whole) < maxBytes) return whole;
  } catch {
    // Without the error's message, which may quote users' data.
    log.warn(head, 'A log record cannot be read, and goes to the event feed without its events');
  }
  return JSON.stringify({ ...head, events: null });
}
