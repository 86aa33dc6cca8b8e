import { ApiError, ConnectionError, isTransient, type Problem, unexpectedResponse } from './errors';
import { parseJson, stringifyJson } from './json';
import { LongWait } from './long-wait';
import { type Connection, MAX_CALL_LENGTH, type Reply } from './multiplex/connection';
import { type Connector, localConnector, sharedConnector } from './multiplex/connector';
import type { OpenLink } from './multiplex/link';
import { openWebSocket } from './multiplex/web-socket-link';
import { backoffMs, pause } from './pause';
import { randomId } from './random-id';
import { wholeNumber } from './whole-number';

export interface ClientOptions {
  /** By default `MILLRACE_URL`, else the page's origin, else `http://127.0.0.1:8080`. */
  url?: string | undefined;
  /** By default `MILLRACE_KEY`. */
  key?: string | undefined;
  /** By default `MILLRACE_ORG`, else the key's org, else `default`. */
  org?: string | undefined;
  /** How many times a call is retried after a network failure or a busy server. By default 5. */
  retries?: number | undefined;
  fetch?: ((url: string, init: RequestInit) => Promise<Response>) | undefined;
  /**
   * Whether workers and concurrent calls share a WebSocket, where the server can be reached that
   * way. By default true in Node, unless `fetch` is given.
   */
  webSocket?: boolean | undefined;
  /** Internal. `millrace/embedded` sets it. */
  engine?: { openLink: OpenLink; workers: Set<{ stop(): Promise<void> }> } | undefined;
}

export interface CallOptions {
  signal?: AbortSignal | undefined;
  /** By default a new one for each call. Give your own to make a write safe across restarts. */
  idempotencyKey?: string | undefined;
  /** A W3C trace context. A server that traces makes its spans part of that trace. */
  traceparent?: string | undefined;
}

export interface Call extends CallOptions {
  method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  path: string;
  query?: object;
  /** Sent as JSON, unless it is a form or a blob. */
  body?: object;
  /** Is given the text of the answer, before it is parsed. */
  onText?: (text: string) => void;
}

/** What stays the same in all attempts of a call. */
interface Prepared {
  call: Call;
  target: string;
  key: string | undefined;
  body: string | FormData | Blob | undefined;
  wait: LongWait | undefined;
}

/** A refusal, with the time after which the server would like the call to be tried again. */
class RetryLater extends Error {
  constructor(
    readonly refusal: ApiError,
    readonly waitMs: number | undefined,
  ) {
    super(refusal.message);
  }
}

const MAX_RETRY_AFTER_MS = 60_000;
/** What the server's `Retry-After` says, which an answer on the shared connection does not have. */
const SHARED_RETRY_AFTER_MS = 1000;

const host = globalThis as {
  process?: { env?: Record<string, string | undefined>; versions?: { node?: string } };
  location?: { origin: string };
};

/** Sends calls, and retries them after transient failures. */
export class Transport {
  readonly url: string;
  readonly org: string | undefined;
  private readonly headers: Record<string, string>;
  private readonly retries: number;
  private readonly fetch: NonNullable<ClientOptions['fetch']>;
  private readonly connector: Connector | undefined;

  constructor(options: ClientOptions) {
    const env = host.process?.env ?? {};
    const url = options.url || env.MILLRACE_URL || host.location?.origin || 'http://127.0.0.1:8080';
    if (!/^https?:\/\/[^/]/i.test(url)) {
      throw new TypeError(`"${url}" is not a URL such as http://127.0.0.1:8080.`);
    }
    const key = (options.key ?? env.MILLRACE_KEY)?.trim();
    const send = options.fetch;
    this.url = url.replace(/\/+$/, '');
    this.org = (options.org ?? env.MILLRACE_ORG) || undefined;
    this.headers = key ? { authorization: `Bearer ${headerValue('key', key)}` } : {};
    this.retries = wholeNumber('retries', options.retries ?? 5, 0);
    // A browser's fetch refuses to be called as the method of another object.
    this.fetch = (address, init) => (send ?? fetch)(address, init);
    // The user's own `fetch` may add credentials or a proxy, which a WebSocket would go around.
    const usesWebSocket = (options.webSocket ?? !send) && host.process?.versions?.node;
    if (options.engine) this.connector = localConnector(options.engine.openLink);
    else if (usesWebSocket) this.connector = webSocketTo(this.url, this.headers);
  }

  /** The shared connection, if it is open. */
  get connection(): Connection | undefined {
    return this.connector?.current;
  }

  /** Opens the shared connection. Undefined if only HTTP can be used now. */
  async connect(): Promise<Connection | undefined> {
    return this.connector?.connect();
  }

  async json<Value>(call: Call): Promise<Value> {
    const prepared = this.prepare(call);
    for (;;) {
      const value = await this.withRetries(prepared, () => this.attemptJson<Value>(prepared));
      if (!prepared.wait?.wasCut) return value;
      const { ended_at: endedAt, items } = value as { ended_at?: unknown; items?: unknown[] };
      if (endedAt !== null && items?.length !== 0) return value;
      // A repeated start waits for the same instance. An activation has stored its empty answer.
      if (items) prepared.key += '+';
    }
  }

  /** `read` is part of the attempt, so that a response that is cut off is requested again. */
  async send<Value>(call: Call, read: (response: Response) => Promise<Value>): Promise<Value> {
    const prepared = this.prepare(call);
    return this.withRetries(prepared, async () => read(await this.overHttp(prepared)));
  }

  /** The path with its query. */
  target({ path, query }: Pick<Call, 'path' | 'query'>): string {
    if (!query && this.org === undefined) return path;
    const search = new URLSearchParams();
    for (const [name, value] of Object.entries({ org_id: this.org, ...query })) {
      if (value !== undefined && value !== null) search.set(name, String(value));
    }
    const text = search.toString();
    return `${path}${text && `?${text}`}`;
  }

  /** For a call on the shared connection that is not retried. It rejects as other calls do. */
  async readReply<Value>(pending: Promise<Reply>): Promise<Value> {
    const reply = await pending.catch((error: unknown) => {
      throw new ConnectionError(this.url, error);
    });
    if (reply.status >= 300) throw new ApiError(this.problemIn(reply));
    return this.valueIn(reply);
  }

  private prepare(call: Call): Prepared {
    const { method, body, traceparent } = call;
    const given = call.idempotencyKey && headerValue('idempotencyKey', call.idempotencyKey).trim();
    if (traceparent) headerValue('traceparent', traceparent);
    const isJson = body !== undefined && !isFile(body);
    return {
      call,
      target: this.target(call),
      key: method === 'POST' ? given || randomId() : undefined,
      body: isJson ? stringifyJson(body) : body,
      wait: LongWait.of(body),
    };
  }

  private async withRetries<Value>(
    { call, key }: Prepared,
    attempt: () => Promise<Value>,
  ): Promise<Value> {
    const { signal } = call;
    for (let count = 0; ; count++) {
      const isLast = count >= this.retries;
      let waitMs: number | undefined;
      try {
        return await attempt();
      } catch (error) {
        if (error instanceof ApiError) throw error;
        if (error instanceof RetryLater) {
          if (isLast) throw error.refusal;
          waitMs = error.waitMs;
        }
        signal?.throwIfAborted();
        if (isLast) throw new ConnectionError(this.url, error, key);
      }
      await pause(waitMs ?? backoffMs(count), signal);
      signal?.throwIfAborted();
    }
  }

  private async attemptJson<Value>(prepared: Prepared): Promise<Value> {
    const { call, target, key, body = '' } = prepared;
    const { connector } = this;
    if (!connector || !fitsOneFrame(prepared)) return this.jsonOverHttp(prepared);
    const connection =
      connector.current ?? (connector.isWorthOpening ? await connector.connect() : undefined);
    if (!connection) {
      connector.httpCalls++;
      return this.jsonOverHttp<Value>(prepared).finally(() => connector.httpCalls--);
    }
    const { method, traceparent, signal } = call;
    const head = { method, path: target, key, traceparent, wait: prepared.wait?.nextLimit() };
    const reply = await connection.call(head, body as string, signal);
    if (reply.status >= 300) {
      refuse(new ApiError(this.problemIn(reply), key), SHARED_RETRY_AFTER_MS);
    }
    call.onText?.(reply.text);
    return this.valueIn(reply);
  }

  private async jsonOverHttp<Value>(prepared: Prepared): Promise<Value> {
    const response = await this.overHttp(prepared);
    const text = await response.text();
    prepared.call.onText?.(text);
    return this.valueIn({ status: response.status, text }, response);
  }

  private async overHttp({ call, target, key, body, wait }: Prepared): Promise<Response> {
    const { method, signal, traceparent } = call;
    const headers = { ...this.headers };
    const waitLimit = wait?.nextLimit();
    if (key !== undefined) headers['idempotency-key'] = key;
    if (traceparent) headers.traceparent = traceparent;
    if (waitLimit !== undefined) headers.prefer = `wait=${waitLimit}`;
    if (typeof body === 'string') headers['content-type'] = 'application/json';
    // Following a redirect would turn a POST into a GET, whose response would look like success.
    const init: RequestInit = { method, headers, signal, redirect: 'manual' };
    if (body !== undefined) init.body = body;
    const response = await this.fetch(`${this.url}/api/v1${target}`, init);
    if (response.ok) return response;
    const reply = { status: response.status, text: await response.text() };
    return refuse(new ApiError(this.problemIn(reply, response), key), retryAfterMs(response));
  }

  private valueIn<Value>({ status, text }: Reply, response?: Response): Value {
    if (status === 204) return undefined as Value;
    const value = tryParse(text);
    if (value === undefined) throw new ApiError(unexpectedResponse(this.url, status, response));
    return value as Value;
  }

  private problemIn({ status, text }: Reply, response?: Response): Problem {
    const problem = tryParse(text) as Partial<Problem> | null | undefined;
    if (typeof problem?.code !== 'string' || typeof problem.detail !== 'string') {
      return unexpectedResponse(this.url, status, response);
    }
    return { ...(problem as Problem), status };
  }
}

function fitsOneFrame({ call, target, key = '', body = '' }: Prepared): boolean {
  if (typeof body !== 'string') return false;
  const headLength = target.length + key.length + (call.traceparent?.length ?? 0);
  return headLength + body.length <= MAX_CALL_LENGTH;
}

function webSocketTo(url: string, headers: Record<string, string>): Connector {
  return sharedConnector(JSON.stringify([url, headers]), (listener) =>
    openWebSocket(`${url}/api/v1/socket`, headers, listener),
  );
}

function refuse(refusal: ApiError, waitMs: number | undefined): never {
  throw isTransient(refusal) ? new RetryLater(refusal, waitMs) : refusal;
}

/** A plain object is recognised first, because the first use of `FormData` loads Node's HTTP client. */
function isFile(body: object): body is FormData | Blob {
  if (Object.getPrototypeOf(body) === Object.prototype) return false;
  return body instanceof FormData || body instanceof Blob;
}

/** Checked here, because the error of `fetch` for an invalid header looks like a network failure. */
function headerValue(option: string, value: string): string {
  if (/^[\x20-\x7E\xA0-\xFF]*$/.test(value)) return value;
  throw new TypeError(`The ${option} has a character that no HTTP header can hold. Use ASCII.`);
}

function tryParse(text: string): unknown {
  try {
    return parseJson(text);
  } catch {
    return undefined;
  }
}

function retryAfterMs(response: Response): number | undefined {
  const header = response.headers.get('retry-after') ?? '';
  const ms = /^\d+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return ms >= 0 ? Math.min(ms, MAX_RETRY_AFTER_MS) : undefined;
}
