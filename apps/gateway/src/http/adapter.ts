import { FastifyAdapter } from '@nestjs/platform-fastify';

/**
 * Nest waits for what `reply` returns, and a Fastify reply resolves only when the client has read
 * the whole response. Until then Nest would keep the handler's arguments and result on the heap.
 */
export class HttpAdapter extends FastifyAdapter {
  override reply(...args: Parameters<FastifyAdapter['reply']>): never {
    void super.reply(...args);
    return undefined as never;
  }
}
