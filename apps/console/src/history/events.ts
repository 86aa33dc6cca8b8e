import type { Client, HistoryEvent } from '@millrace/client';
import type { Chunk } from './window';

/** All the events of a chunk. The server makes a page shorter if its events are very large. */
export async function readEvents(
  client: Client,
  instanceId: string,
  { after, size }: Chunk,
  signal?: AbortSignal,
): Promise<HistoryEvent[]> {
  const events: HistoryEvent[] = [];
  while (events.length < size) {
    const last = after + events.length;
    const page = { cursor: String(last), limit: size - events.length };
    const { items } = await client.listEvents(instanceId, page, { signal });
    if (items.length === 0) throw new Error(`The history has no event ${last + 1}.`);
    events.push(...items);
  }
  return events;
}
