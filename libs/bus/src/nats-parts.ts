import { createInbox, headers, type Msg, type MsgHdrs, type NatsConnection } from 'nats';

const PARTS_HEADER = 'Millrace-Parts';
const HEADROOM_BYTES = 1024;
/** How long either side waits for the other's next step. */
const NEXT_PART_WITHIN_MS = 15_000;

/** A body that waits to be fetched. */
export interface Offer {
  /** The headers of the message that announces the body. That message has no data. */
  headers: MsgHdrs;
  withdraw(): void;
}

/** Where a body is fetched from, and its size or an estimate of it. */
export interface Parts {
  count: number;
  inbox: string;
  bytes: number;
}

/** The most bytes that one message can carry. */
export function partBytesOf(connection: NatsConnection): number {
  return (connection.info?.max_payload ?? 1024 * 1024) - HEADROOM_BYTES;
}

/**
 * A body that is too large for one message stays with the sender, and the message says where to
 * fetch its parts. So the member of a queue group that gets the message also gets all the parts.
 * `onEnd` is called when the body has been fetched or withdrawn, or has expired.
 */
export function offerParts(connection: NatsConnection, data: Buffer, onEnd: () => void): Offer {
  const partBytes = partBytesOf(connection);
  const inbox = createInbox();
  const count = Math.ceil(data.length / partBytes);
  const withdraw = (): void => {
    clearTimeout(expiry);
    subscription.unsubscribe();
    onEnd();
  };
  const subscription = connection.subscribe(inbox, {
    callback: (error, request) => {
      if (error) return;
      const part = Number(request.string());
      try {
        request.respond(data.subarray(part * partBytes, (part + 1) * partBytes));
      } catch {
        // An uncaught exception here would stop the client from reading the whole connection.
        return withdraw();
      }
      if (part === count - 1) withdraw();
      else expiry.refresh();
    },
  });
  const expiry = setTimeout(withdraw, NEXT_PART_WITHIN_MS).unref();
  const partsHeaders = headers();
  partsHeaders.set(PARTS_HEADER, `${count} ${inbox} ${data.length}`);
  return { headers: partsHeaders, withdraw };
}

/** Undefined if the message holds its body itself. A sender of 0.1.0 does not state the size. */
export function partsOf(connection: NatsConnection, message: Msg): Parts | undefined {
  const [count, inbox, bytes] = message.headers?.get(PARTS_HEADER).split(' ') ?? [];
  if (!inbox) return undefined;
  const size = Number(bytes) || Number(count) * partBytesOf(connection);
  if (!(size > 0)) throw new Error(`A message has a malformed ${PARTS_HEADER} header`);
  return { count: Number(count), inbox, bytes: size };
}

export async function fetchParts(connection: NatsConnection, parts: Parts): Promise<string> {
  const fetched: Uint8Array[] = [];
  for (let part = 0; part < parts.count; part++) {
    const options = { timeout: NEXT_PART_WITHIN_MS };
    fetched.push((await connection.request(parts.inbox, String(part), options)).data);
  }
  return Buffer.concat(fetched).toString();
}
