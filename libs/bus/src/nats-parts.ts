import { createInbox, headers, type Msg, type MsgHdrs, type NatsConnection } from 'nats';

const PARTS_HEADER = 'Millrace-Parts';
const HEADROOM_BYTES = 1024;
const FETCH_WITHIN_MS = 30_000;

export interface Packed {
  data: Uint8Array;
  headers?: MsgHdrs;
}

/**
 * A body that one message cannot hold stays with the sender, and the message says where to fetch
 * its parts. So whichever member of a queue group gets the message gets all the parts.
 */
export function pack(connection: NatsConnection, body: string): Packed {
  const data = Buffer.from(body);
  const partBytes = (connection.info?.max_payload ?? 1024 * 1024) - HEADROOM_BYTES;
  if (data.length <= partBytes) return { data };

  const inbox = createInbox();
  const count = Math.ceil(data.length / partBytes);
  const subscription = connection.subscribe(inbox, {
    max: count,
    callback: (error, request) => {
      if (error) return;
      const part = Number(request.string());
      request.respond(data.subarray(part * partBytes, (part + 1) * partBytes));
      if (part === count - 1) clearTimeout(expiry);
    },
  });
  const expiry = setTimeout(() => subscription.unsubscribe(), FETCH_WITHIN_MS).unref();
  const ticket = headers();
  ticket.set(PARTS_HEADER, `${count} ${inbox}`);
  return { data: new Uint8Array(), headers: ticket };
}

export async function unpack(connection: NatsConnection, message: Msg): Promise<string> {
  const [count, inbox] = message.headers?.get(PARTS_HEADER).split(' ') ?? [];
  if (!inbox) return message.string();

  const parts: Uint8Array[] = [];
  for (let part = 0; part < Number(count); part++) {
    const reply = await connection.request(inbox, String(part), { timeout: FETCH_WITHIN_MS });
    parts.push(reply.data);
  }
  return Buffer.concat(parts).toString();
}
