import { ApiError, ConnectionError, isTransient, type Problem, unexpectedResponse } from './errors';
import { parseJson, stringifyJson } from './json';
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
}

export interface CallOptions {
  signal?: AbortSignal | undefined;
  /** By default a new one for each call. Give your own to make a write safe across restarts. */
  idempotencyKey?: string | undefined;
  /** A W3C trace context. A server that traces makes its spans part of that trace. */
  traceparent?: string | undefined;
}

export interface Call extends CallOptions {
  method: 'GET' | 'POST' | 'PUT' | 'DELETE';
  path: string;
  query?: object;
  /** Sent as JSON, unless it is a form or a blob. */
  body?: object;
}

const MAX_RETRY_AFTER_MS = 60_000;

const host = globalThis as {
  process?: { env?: Record<string, string | undefined> };
  location?: { origin: string };
};

/** Sends calls, and retries them after transient failures. */
export class Transport {
  readonly url: string;
  readonly org: string | undefined;
  private readonly headers: Record<string, string>;
  private readonly retries: number;
  private readonly fetch: NonNullable<ClientOptions['fetch']>;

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
  }

  json<Value>(call: Call): Promise<Value> {
    return this.send(call, async (response) => {
      const text = await response.text();
      if (response.status === 204) return undefined as Value;
      const value = tryParse(text);
      if (value === undefined) throw new ApiError(unexpectedResponse(this.url, response));
      return value as Value;
    });
  }

  /** `read` is part of the attempt, so that a response that is cut off is requested again. */
  async send<Value>(call: Call, read: (response: Response) => Promise<Value>): Promise<Value> {
    const { signal } = call;
    const key = call.method === 'POST' ? call.idempotencyKey || randomId() : undefined;
    const address = this.address(call);
    const init = this.init(call, key);

    for (let attempt = 0; ; attempt++) {
      const isLast = attempt >= this.retries;
      let waitMs: number | undefined;
      try {
        const response = await this.fetch(address, init);
        if (response.ok) return await read(response);
        const refusal = new ApiError(await this.problem(response), key);
        if (isLast || !isTransient(refusal)) throw refusal;
        waitMs = retryAfterMs(response);
      } catch (error) {
        if (error instanceof ApiError) throw error;
        signal?.throwIfAborted();
        if (isLast) throw new ConnectionError(this.url, error, key);
      }
      await pause(waitMs ?? backoffMs(attempt), signal);
      signal?.throwIfAborted();
    }
  }

  private address({ path, query }: Call): string {
    const search = new URLSearchParams();
    for (const [name, value] of Object.entries({ org_id: this.org, ...query })) {
      if (value !== undefined && value !== null) search.set(name, String(value));
    }
    const text = search.toString();
    return `${this.url}/api/v1${path}${text && `?${text}`}`;
  }

  private init({ method, body, signal, traceparent }: Call, key: string | undefined): RequestInit {
    const headers = { ...this.headers };
    if (key !== undefined) headers['idempotency-key'] = headerValue('idempotencyKey', key);
    if (traceparent) headers.traceparent = headerValue('traceparent', traceparent);
    // Following a redirect would turn a POST into a GET, whose response would look like success.
    const init: RequestInit = { method, headers, signal, redirect: 'manual' };
    if (body === undefined) return init;
    if (body instanceof FormData || body instanceof Blob) return { ...init, body };
    headers['content-type'] = 'application/json';
    return { ...init, body: stringifyJson(body) };
  }

  private async problem(response: Response): Promise<Problem> {
    const problem = tryParse(await response.text()) as Partial<Problem> | null | undefined;
    if (typeof problem?.code !== 'string' || typeof problem.detail !== 'string') {
      return unexpectedResponse(this.url, response);
    }
    return { ...(problem as Problem), status: response.status };
  }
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
