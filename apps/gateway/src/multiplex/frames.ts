import type { ClientHead } from '@millrace/contracts';

export interface Message {
  head: ClientHead;
  body: string;
}

export class ProtocolError extends Error {}

/** Throws `ProtocolError` if any line of the frame is not a message. */
export function readFrame(frame: string): Message[] {
  return frame.split('\n').map((line) => {
    const tab = line.indexOf('\t');
    const head = parseHead(tab < 0 ? line : line.slice(0, tab));
    return { head, body: tab < 0 ? '' : line.slice(tab + 1) };
  });
}

function parseHead(text: string): ClientHead {
  let head: unknown;
  try {
    head = JSON.parse(text);
  } catch {
    throw new ProtocolError('The head of a message is not JSON.');
  }
  if (typeof head === 'object' && head !== null && isHead(head as Fields)) {
    return head as ClientHead;
  }
  throw new ProtocolError('The head of a message is not valid.');
}

type Fields = Record<string, unknown>;

/** This runs for every message, so it does without a schema. */
function isHead({
  id,
  method,
  path,
  key = '',
  traceparent = '',
  wait = 0,
  limit,
  abort,
}: Fields): boolean {
  if (!Number.isSafeInteger(id)) return false;
  if (method === undefined) {
    return limit === undefined ? abort === true : Number.isSafeInteger(limit);
  }
  if (!Number.isSafeInteger(wait)) return false;
  return [method, path, key, traceparent].every((value) => typeof value === 'string');
}
