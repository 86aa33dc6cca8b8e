import type { IncomingHttpHeaders } from 'node:http';
import { type Refusal, refuse } from '@millrace/contracts';

export function isLoopback(host: string): boolean {
  return /^(localhost|127(\.\d{1,3}){3}|\[::1\]|::1)$/i.test(host);
}

/**
 * Without keys, a web page could reach the API through its visitor's browser. A cross-origin request
 * shows in the Origin header, and a foreign name that resolves to loopback shows in the Host header.
 */
export function refuseIfForeign({ host, origin }: IncomingHttpHeaders): Refusal | undefined {
  const own = URL.parse(`http://${host}`);
  const page = origin === undefined ? own : URL.parse(origin);
  const isLocal = own && page && isLoopback(own.hostname) && isLoopback(page.hostname);
  if (isLocal && own.port === page.port) return undefined;
  const message =
    'Without MILLRACE_ADMIN_KEY, this server answers only requests to localhost from its own pages.';
  return refuse('forbidden', 'FOREIGN_ORIGIN', message);
}
