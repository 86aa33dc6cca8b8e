import { connect, type NatsConnection } from 'nats';
import { expect } from 'vitest';
import { eventually, times } from '../support/eventually';
import type { Body } from '../support/http';
import { sql } from '../support/system';
import { STALLED_MS } from '../support/workload/workload';

const STREAM = 'MILLRACE_EVENTS';
const READS_AT_ONCE = 50;

/** The feed has each record of the log once and in order, and none of a lost tail. */
export async function checkFeed(natsUrl: string, databaseUrl: string): Promise<void> {
  const log = await sql(
    databaseUrl,
    'SELECT position::integer, hash, stream_id, first_version, last_version FROM log ORDER BY 1',
  );
  const nats = await connect({ servers: natsUrl.split(',') });
  try {
    const messages = await eventually(() => readFeed(nats, log.at(-1).hash), STALLED_MS);
    const name = (record: Body) =>
      `${record.stream_id} ${record.first_version}-${record.last_version}`;
    const fed = messages.flatMap((message) => message.records);
    expect(fed.map(name), 'the records of the feed').toEqual(log.map(name));
    const hashes = new Map(log.map((record) => [record.position, record.hash]));
    const foreign = messages.filter((message) => hashes.get(message.position) !== message.hash);
    expect(foreign, 'messages of the feed that are not from this log').toEqual([]);
  } finally {
    await nats.close();
  }
}

/** Fails until the feed has reached the record with this hash. */
async function readFeed(nats: NatsConnection, lastHash: string): Promise<Body[]> {
  const { streams } = await nats.jetstreamManager({ timeout: 2000 });
  const read = async (seq: number) => (await streams.getMessage(STREAM, { seq })).json<Body>();
  const { state } = await streams.info(STREAM);
  expect((await read(state.last_seq)).hash, 'the end of the feed').toBe(lastHash);

  const messages: Body[] = [];
  for (let first = state.first_seq; first <= state.last_seq; first += READS_AT_ONCE) {
    const count = Math.min(READS_AT_ONCE, state.last_seq - first + 1);
    messages.push(...(await Promise.all(times(count, (n) => read(first + n)))));
  }
  return messages;
}
