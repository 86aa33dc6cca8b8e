import { randomUUID } from 'node:crypto';

export const NOW = '2030-01-07T09:00:00.000Z';

/** Answers are whatever JSON the server sent; the assertions say what they must be. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Body = any;

export interface Answer {
  status: number;
  headers: Headers;
  text: string;
  body: Body;
}

/** The API as any program sees it, without the SDK's retries and keys. */
export class Http {
  constructor(
    readonly url: string,
    readonly org?: string,
    readonly key?: string,
  ) {}

  with(changes: { org?: string; key?: string; url?: string }): Http {
    const { url, org, key } = { ...this, ...changes };
    return new Http(url, org, key);
  }

  /** A new org whose clock stands at NOW. */
  async sandbox(): Promise<Http> {
    return this.with({ org: (await this.ok('POST', '/orgs', { clock: NOW })).id });
  }

  async sandboxWith(...files: string[]): Promise<Http> {
    const http = await this.sandbox();
    await http.deploy(...files);
    return http;
  }

  /** A new org that lives in real time. */
  async realTime(): Promise<Http> {
    return this.with({ org: (await this.ok('POST', '/orgs', { id: randomUUID() })).id });
  }

  async send(
    method: string,
    path: string,
    body?: unknown,
    headers: Record<string, string> = {},
  ): Promise<Answer> {
    const url = new URL(`/api/v1${path}`, this.url);
    if (this.org) url.searchParams.set('org_id', this.org);
    const isRaw =
      typeof body === 'string' || body instanceof FormData || body instanceof Uint8Array;
    const response = await fetch(url, {
      method,
      body: isRaw || body === undefined ? (body as string) : JSON.stringify(body),
      headers: {
        ...(isRaw ? {} : { 'content-type': 'application/json' }),
        ...(this.key && { authorization: `Bearer ${this.key}` }),
        ...headers,
      },
    });
    const text = await response.text();
    const isJson = response.headers.get('content-type')?.includes('json');
    return {
      status: response.status,
      headers: response.headers,
      text,
      body: isJson ? JSON.parse(text) : undefined,
    };
  }

  /** The body of an answer that must be a success. */
  async ok(method: string, path: string, body?: unknown): Promise<Body> {
    const answer = await this.send(method, path, body);
    if (answer.status >= 300) {
      throw new Error(`${method} ${path} gave ${answer.status}: ${answer.text}`);
    }
    return answer.body;
  }

  get(path: string): Promise<Body> {
    return this.ok('GET', path);
  }

  post(path: string, body?: unknown): Promise<Body> {
    return this.ok('POST', path, body);
  }

  deploy(...files: string[]): Promise<Body> {
    return this.post('/deployments', {
      resources: files.map((content, index) => ({ name: `file${index}`, content })),
    });
  }

  start(key: string, variables?: object, more?: object): Promise<Body> {
    return this.post('/instances', { process_key: key, variables, ...more });
  }

  async activate(topic: string, worker_id: string, more?: object): Promise<Body[]> {
    return (await this.post('/jobs/activate', { worker_id, topic, ...more })).items;
  }

  /** In a sandbox: moves the clock, and waits until nothing is in flight. */
  advance(duration = 'PT0S'): Promise<Body> {
    return this.post('/clock/advance', { duration });
  }

  async all(path: string): Promise<Body[]> {
    const items: Body[] = [];
    let cursor = '';
    do {
      const page = await this.get(
        `${path}${path.includes('?') ? '&' : '?'}limit=1000&cursor=${cursor}`,
      );
      items.push(...page.items);
      cursor = page.next_cursor;
    } while (cursor);
    return items;
  }

  async count(path: string): Promise<number> {
    return (await this.get(`${path}${path.includes('?') ? '&' : '?'}limit=1`)).total;
  }
}
