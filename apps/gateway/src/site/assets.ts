import serveStatic from '@fastify/static';
import type { FastifyInstance } from 'fastify';

/** bpmn-js styles its elements inline. No script is inline, and nothing comes from another host. */
const POLICY = [
  "default-src 'self'",
  "style-src 'self' 'unsafe-inline'",
  "img-src 'self' data:",
  "font-src 'self' data:",
  "object-src 'none'",
  "base-uri 'none'",
  "form-action 'self'",
  "frame-ancestors 'none'",
].join('; ');

/** Serves the console at `/`, and the files of `/docs`. They hold no data, and need no key. */
export async function serveAssets(fastify: FastifyInstance, folder: string): Promise<void> {
  await fastify.register(async (files) => {
    files.addHook(
      'onRequest',
      async (_request, reply) => void reply.header('content-security-policy', POLICY),
    );
    await files.register(serveStatic, { root: folder });
  });
}
