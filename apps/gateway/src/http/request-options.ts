import type { FastifyReply, FastifyRequest } from 'fastify';
import type { RequestOptions } from '../operations/active-request';

/** The org in the query or the path. The body is not used, because it may not have been read. */
function orgInUrl({ query, params }: FastifyRequest): string | undefined {
  const named =
    (query as { org_id?: unknown } | null)?.org_id ?? (params as { org?: unknown })?.org;
  return typeof named === 'string' && named !== '' ? named : undefined;
}

/** Reads RFC 7240's `Prefer: wait=SECONDS`. */
export function maxWaitIn(prefer: string | string[] | null | undefined): number | undefined {
  const seconds = prefer && /(?:^|,)\s*wait\s*=\s*"?(\d+)/i.exec(String(prefer))?.[1];
  return seconds ? Number(seconds) * 1000 : undefined;
}

/** What the operations layer needs to know about an HTTP request. */
export class HttpRequestOptions implements RequestOptions {
  readonly authorization: string | undefined;
  readonly orgId: string | undefined;
  readonly requestId: string;
  readonly traceparent: string | undefined;
  private disconnected?: AbortSignal;

  constructor(
    private readonly request: FastifyRequest,
    private readonly reply: FastifyReply,
  ) {
    this.authorization = request.headers.authorization;
    this.orgId = orgInUrl(request);
    this.requestId = request.id;
    this.traceparent = request.traceparent;
  }

  get maxWaitMs(): number | undefined {
    return maxWaitIn(this.request.headers.prefer);
  }

  /** Created on demand, because most requests never wait. */
  get signal(): AbortSignal {
    return (this.disconnected ??= this.abortOnDisconnect());
  }

  private abortOnDisconnect(): AbortSignal {
    const { socket } = this.request;
    if (socket.destroyed) return AbortSignal.abort();
    const controller = new AbortController();
    const abort = (): void => controller.abort();
    socket.once('close', abort);
    this.reply.raw.once('finish', () => socket.off('close', abort));
    return controller.signal;
  }
}
