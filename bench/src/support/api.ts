import { Agent, request } from 'node:http';

/** The load shares two cores with the server, so it uses the leanest client that Node has. */
export class Api {
  private readonly agent = new Agent({ keepAlive: true });

  constructor(readonly port: number) {}

  get<Answer>(path: string): Promise<Answer> {
    return this.send('GET', path);
  }

  post<Answer>(path: string, body: object = {}): Promise<Answer> {
    return this.send('POST', path, JSON.stringify(body));
  }

  async deploy(...files: string[]): Promise<void> {
    await this.post('/deployments', {
      resources: files.map((content, n) => ({ name: `file${n}`, content })),
    });
  }

  async count(query: string): Promise<number> {
    return (await this.get<{ total: number }>(`/instances?limit=1&${query}`)).total;
  }

  /** In bulk, a few requests at once. */
  async startMany(
    key: string,
    total: number,
    variables?: (index: number) => object,
  ): Promise<void> {
    let next = 0;
    await together(3, async () => {
      while (next < total) {
        const size = Math.min(500, total - next);
        const items = Array.from({ length: size }, (_, index) => ({
          process_key: key,
          variables: variables?.(next + index),
        }));
        next += size;
        await this.bulk('/instances/bulk', { items });
      }
    });
  }

  async bulk(path: string, body: object): Promise<void> {
    const { items } = await this.post<{ items: { status: number }[] }>(path, body);
    const refused = items.find(({ status }) => status >= 300);
    if (refused) throw new Error(`${path} refused an item: ${JSON.stringify(refused)}`);
  }

  close(): void {
    this.agent.destroy();
  }

  private send<Answer>(method: string, path: string, body?: string): Promise<Answer> {
    const headers = { 'content-type': 'application/json' };
    const options = { host: '127.0.0.1', port: this.port, agent: this.agent, method, headers };
    return new Promise((resolve, reject) => {
      const sent = request({ ...options, path: `/api/v1${path}` }, (answer) => {
        let text = '';
        answer.setEncoding('utf8').on('data', (chunk: string) => (text += chunk));
        answer.on('end', () => {
          if (Number(answer.statusCode) < 300) resolve((text && JSON.parse(text)) as Answer);
          else reject(new Error(`${method} ${path}: ${text}`));
        });
      });
      sent.on('error', reject).end(body);
    });
  }
}

export async function together(
  count: number,
  work: (index: number) => Promise<unknown>,
): Promise<void> {
  await Promise.all(Array.from({ length: count }, (_, index) => work(index)));
}
