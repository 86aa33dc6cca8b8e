import type { Socket } from 'node:net';
import { type Link, type LinkListener, LinkRefused } from './link';

const OPEN_WITHIN_MS = 2000;
const HEARTBEAT_MS = 5000;
/** Counted in heartbeats, so that a handler that blocks this process does not end the connection. */
const MISSED_BEFORE_LOST = 3;

/** For Node. A browser cannot give a WebSocket the header with the key. */
export async function openWebSocket(
  url: string,
  headers: Record<string, string>,
  listener: LinkListener,
): Promise<Link> {
  const { WebSocket } = await import('ws').catch((cause: unknown) => {
    throw new LinkRefused('The package ws cannot be loaded', { cause });
  });
  const options = { headers, handshakeTimeout: OPEN_WITHIN_MS, perMessageDeflate: false };
  // An answer may be as large as one over HTTP.
  const webSocket = new WebSocket(url.replace(/^http/i, 'ws'), { ...options, maxPayload: 0 });
  let cause = new Error('the connection closed');
  webSocket.on('error', (error) => (cause = error));
  webSocket.on('message', (frame) => listener.onFrame(String(frame)));

  const socket = await new Promise<Socket>((resolve, reject) => {
    webSocket.once('upgrade', ({ socket }) => webSocket.once('open', () => resolve(socket)));
    webSocket.once('unexpected-response', (_request, { statusCode = 0 }) => {
      const message = `The server answered with status ${statusCode}`;
      reject(statusCode > 501 ? new Error(message) : new LinkRefused(message));
      webSocket.terminate();
    });
    webSocket.once('close', () => reject(cause));
  });

  let isIdle = true;
  let wasUsed = true;
  let missed = 0;
  let { bytesRead } = socket;
  const heartbeat = setInterval(() => {
    missed = socket.bytesRead > bytesRead ? 0 : missed + 1;
    bytesRead = socket.bytesRead;
    if (missed >= MISSED_BEFORE_LOST) {
      cause = new Error('the connection fell silent');
      webSocket.terminate();
    } else if (isIdle && !wasUsed) {
      // This comes first, so that no call is sent on a connection that is closing.
      listener.onClose(cause);
      webSocket.terminate();
    } else if (missed > 0) {
      webSocket.ping();
    }
    wasUsed = false;
  }, HEARTBEAT_MS).unref();
  webSocket.once('close', () => {
    clearInterval(heartbeat);
    listener.onClose(cause);
  });
  socket.unref();

  return {
    send(frame) {
      wasUsed = true;
      webSocket.send(frame);
    },
    setIdle(value) {
      isIdle = value;
      if (isIdle) socket.unref();
      else socket.ref();
    },
  };
}
