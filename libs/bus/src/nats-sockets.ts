import type { Socket } from 'node:net';
import { DebugEvents, type NatsConnection } from 'nats';

/** An internal part of the NATS client, which its types do not declare. */
interface Transport {
  connected: boolean;
  socket?: Socket;
  close(error: Error): Promise<void>;
}

/**
 * Closes two kinds of socket that the NATS client leaves open when a server goes silent. First, the
 * client flushes a stale connection before it reconnects, which never ends if the socket's buffer
 * is full. Second, it leaks the socket of a connection attempt that timed out.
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
