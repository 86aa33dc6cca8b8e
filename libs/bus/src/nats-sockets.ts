import type { Socket } from 'node:net';
import { DebugEvents, type NatsConnection } from 'nats';

/** The part of the client that it does not declare. */
interface Transport {
  connected: boolean;
  socket?: Socket;
  close(error: Error): Promise<void>;
}

/**
 * Closes two kinds of socket that the NATS client leaves open when a server goes silent. It flushes
 * a stale connection before it reconnects, which never ends if the socket's buffer is full. And it
 * forgets the socket of an attempt to connect that timed out.
 */
export async function closeSilentSockets(connection: NatsConnection): Promise<void> {
  const { protocol } = connection as unknown as { protocol: { transport: Transport } };
  let lastAttempt: Transport | undefined;
  for await (const { type } of connection.status()) {
    if (type === DebugEvents.StaleConnection) {
      await protocol.transport.close(new Error('NATS does not answer'));
    } else if (type === DebugEvents.Reconnecting && lastAttempt !== protocol.transport) {
      if (lastAttempt && !lastAttempt.connected) lastAttempt.socket?.destroy();
      lastAttempt = protocol.transport;
    }
  }
}
