import { IncomingMessage, STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import { memoryLimits } from '@millrace/capacity';
import { api, type Refusal, refuse } from '@millrace/contracts';
import type { Telemetry } from '@millrace/platform';
import { type WebSocket, WebSocketServer } from 'ws';
import type { GatewaySettings } from '../gateway-settings';
import { refuseIfForeign } from '../http/loopback';
import type { UnreadResponses } from '../http/unread-responses';
import type { Operations } from '../operations/operations';
import { toProblemResponse } from '../operations/problem-response';
import { ProtocolError } from './frames';
import { type Link, Session } from './session';

const PATH = `${api.API_PREFIX}/socket`;
/** A client sends larger calls over HTTP, where memory is reserved before the body is read. */
const MAX_FRAME_BYTES = 192 * 1024;
/** Each connection may hold a partial frame, outside the heap. Further clients use HTTP. */
const MAX_CONNECTIONS = Math.floor((4 * memoryLimits.httpRequests) / MAX_FRAME_BYTES);
/** With this much unread, the connection's calls are not read, and its workers get no jobs. */
const CONGESTED_BYTES = 1024 * 1024;
const KEEP_ALIVE_MS = 60_000;
const CLOSE_WITHIN_MS = 1000;

const GOING_AWAY = 1001;
const PROTOCOL_ERROR = 1002;

/**
 * Node would hand every request with an `Upgrade` header to the listener for upgrades. Java's HTTP
 * client sends that header to offer HTTP/2, and must be answered as usual.
 */
export class SelectivelyUpgraded extends IncomingMessage {
  declare private asksForUpgrade: boolean;

  get upgrade(): boolean {
    return this.asksForUpgrade && (this.url === PATH || this.method === 'CONNECT');
  }

  set upgrade(value: boolean) {
    this.asksForUpgrade = value;
  }
}

/** Carries multiplexed connections over WebSocket. */
export class WebSockets {
  private readonly server = new WebSocketServer({
    noServer: true,
    clientTracking: false,
    maxPayload: MAX_FRAME_BYTES,
  });
  private readonly sessions = new Map<WebSocket, Session>();

  constructor(
    private readonly operations: Operations,
    private readonly unread: UnreadResponses,
    private readonly settings: GatewaySettings,
    private readonly telemetry: Telemetry,
  ) {}

  async upgrade(request: IncomingMessage, socket: Socket, head: Buffer): Promise<void> {
    socket.on('error', () => socket.destroy());
    const { authorization } = request.headers;
    const refusal = await this.admit(request);
    if (refusal) return refuseUpgrade(socket, refusal);
    socket.setKeepAlive(true, KEEP_ALIVE_MS);
    this.server.handleUpgrade(request, socket, head, (opened) => this.serve(opened, authorization));
  }

  /** Closes each connection after its open calls are answered. */
  async close(): Promise<void> {
    this.server.close();
    const closing = [...this.sessions].map(async ([socket, session]) => {
      await session.drain();
      socket.close(GOING_AWAY);
      setTimeout(() => socket.terminate(), CLOSE_WITHIN_MS).unref();
    });
    await Promise.all(closing);
  }

  private async admit({ headers }: IncomingMessage): Promise<Refusal | undefined> {
    // Browsers let any page open a WebSocket, with the credentials that they have stored.
    if (headers.origin !== undefined) {
      return refuse('forbidden', 'FOREIGN_ORIGIN', 'Web pages must call the API over HTTP.');
    }
    const request = this.operations.open({ authorization: headers.authorization });
    const refusal = await request.admit().finally(request.close);
    if (refusal) return refusal;
    if (this.sessions.size >= MAX_CONNECTIONS) {
      return refuse('overloaded', 'OVERLOADED', 'Too many WebSockets are open. Use HTTP.');
    }
    return this.settings.adminKey ? undefined : refuseIfForeign(headers);
  }

  private serve(socket: WebSocket, authorization: string | undefined): void {
    const link = this.linkTo(socket, () => session.resume());
    const session: Session = new Session(this.operations, this.telemetry, link, authorization);
    this.sessions.set(socket, session);
    socket.on('message', (frame: Buffer) => {
      try {
        session.receive(frame.toString());
      } catch (error) {
        if (error instanceof ProtocolError) return socket.close(PROTOCOL_ERROR, error.message);
        this.telemetry.log.error({ err: error }, 'A frame could not be handled');
        socket.terminate();
      }
    });
    // The library has answered the ping with a pong, which the client may not be reading.
    socket.on('ping', () => link.isCongested && socket.terminate());
    // The close event follows an error.
    socket.on('error', () => undefined);
    socket.on('close', () => {
      this.sessions.delete(socket);
      session.lose();
    });
  }

  private linkTo(socket: WebSocket, onResume: () => void): Link {
    const { unread } = this;
    return {
      get isCongested() {
        return socket.bufferedAmount > CONGESTED_BYTES;
      },
      hasRoomFor(orgId, bytes) {
        const release = unread.tryReserve(orgId, bytes);
        release?.();
        return release !== undefined;
      },
      send(frame, orgId) {
        let release = (): void => undefined;
        // The callback also runs if the connection closes first.
        socket.send(frame, () => {
          release();
          if (!socket.isPaused || this.isCongested) return;
          socket.resume();
          onResume();
        });
        // What the operating system has taken at once needs no accounting.
        if (socket.bufferedAmount === 0) return;
        release = unread.track({ orgId, bytes: frame.length, abandon: () => socket.terminate() });
        if (this.isCongested) socket.pause();
      },
    };
  }
}

function refuseUpgrade(socket: Socket, { problem }: Refusal): void {
  const details = toProblemResponse(problem);
  const body = JSON.stringify(details);
  const head = [
    `HTTP/1.1 ${details.status} ${STATUS_CODES[details.status]}`,
    'Connection: close',
    'Content-Type: application/problem+json',
    `Content-Length: ${Buffer.byteLength(body)}`,
  ];
  socket.end(`${head.join('\r\n')}\r\n\r\n${body}`, () => socket.destroy());
}
