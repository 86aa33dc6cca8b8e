import type { Server } from 'node:http';
import type { Socket } from 'node:net';

/**
 * Gives a function that closes the connections without a request. Node does not count one as idle
 * before its first request, and `fetch` leaves such a connection open after an aborted long poll.
 */
export function watchIdleConnections(server: Server): () => void {
  const sockets = new Set<Socket>();
  server.on('connection', (socket) => {
    sockets.add(socket);
    socket.once('close', () => sockets.delete(socket));
  });
  return () => {
    server.closeIdleConnections();
    for (const socket of sockets) if (socket.bytesRead === 0) socket.destroy();
  };
}
