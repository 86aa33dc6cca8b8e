import type { api } from '@millrace/contracts';
import { isoTime } from '@millrace/platform';
import { eventsOf, type LogRecord } from '@millrace/store';

/** A record's events between two versions, as the API and the feed show them. */
export function toEventResponses(record: LogRecord, from = 1, to = Infinity): api.HistoryEvent[] {
  const first = Math.max(from, record.first_version);
  const events = eventsOf(record).slice(
    first - record.first_version,
    Math.max(Math.min(to, record.last_version) + 1 - record.first_version, 0),
  );
  const at = isoTime(record.at);
  return events.map(({ type, v, elementId, ...data }, index) => ({
    version: first + index,
    type,
    type_version: v,
    at,
    element_id: elementId,
    actor: record.actor,
    request_id: record.request_id,
    data: toEventData(data),
  }));
}

/** Converts only the event's top-level field names, because nested names may be the user's. */
function toEventData(data: object): Record<string, unknown> {
  const fields = Object.entries(data)
    // `time` is the engine's copy of the clock, which the response already has in `at`.
    .filter(([name]) => name !== 'time')
    .map(([name, value]) => [snakeCase(name), name.endsWith('At') ? isoTime(value) : value]);
  return Object.fromEntries(fields);
}

function snakeCase(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
}
