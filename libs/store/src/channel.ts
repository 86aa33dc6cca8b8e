import type { Connection } from './connection/connection';

/** PostgreSQL refuses a longer payload. */
export const MAX_PAYLOAD_BYTES = 7999;

/** A channel of PostgreSQL's notifications, on the connection that listens to it. */
export interface Channel {
  /** It rejects if the connection is lost. */
  publish(payloads: string[]): Promise<void>;
}

/** Does nothing behind a pooler, which would give the notifications to other clients. */
export async function listenOn(
  connection: Connection,
  name: string,
  onPayload: (payload: string) => void,
  work: (channel: Channel) => Promise<void>,
): Promise<void> {
  if (!connection.canPrepare) return;
  // The pool must not hand out a connection that listens.
  connection._queryable = false;
  connection.on('notification', onPayload);
  await connection.query(`LISTEN ${name}`);
  await work({
    async publish(payloads) {
      const text = 'SELECT pg_notify($1, payload) FROM unnest($2::text[]) AS payload';
      await connection.query(text, [name, payloads]);
    },
  });
}
