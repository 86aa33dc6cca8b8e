import { eventsOf, type LogRecord, rangeOfStream, readLogIn, type Sql } from '@millrace/store';

const MAX_ELEMENTS = 100;

/** What the removed records had done, as far as they can be read. */
export interface RemovedRecords {
  count: number;
  /** The ids of the first elements that they completed. */
  completed: string[];
  /** The ids of the first elements at which they received a signal, a message or a mail. */
  triggered: string[];
}

export async function inspectRemovedRecords(
  sql: Sql,
  id: string,
  kept: number,
): Promise<RemovedRecords> {
  const completed = new Set<string>();
  const triggered = new Set<string>();
  let count = 0;
  for await (const record of readLogIn(sql, rangeOfStream(id), kept)) {
    if (record.stream_id !== id) continue;
    count++;
    collectElements(record, 'ElementCompleted', completed);
    collectElements(record, 'SubscriptionTriggered', triggered);
  }
  return { count, completed: [...completed], triggered: [...triggered] };
}

function collectElements(record: LogRecord, type: string, elementIds: Set<string>): void {
  const events: unknown = eventsOf(record);
  if (!Array.isArray(events)) return;
  for (const event of events as ({ type?: unknown; elementId?: unknown } | null)[]) {
    if (elementIds.size >= MAX_ELEMENTS) return;
    if (event?.type === type && typeof event.elementId === 'string') {
      elementIds.add(event.elementId);
    }
  }
}
