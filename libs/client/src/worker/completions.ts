import { ApiError, ConnectionError } from '../errors';
import { stringifyJson } from '../json';
import { MAX_CALL_LENGTH } from '../multiplex/connection';
import type { Routes } from '../routes';
import { soon } from '../soon';
import type { Transport } from '../transport';
import type { Answer, Body } from '../types';
import type { Retrier } from './retrier';

type Item = Body<'completeJobs'>['items'][number];

interface Waiting {
  item: Item;
  resolve(outcome?: Promise<void>): void;
  reject(error: unknown): void;
}

type Results = Answer<'completeJobs'>['items'];

/** So many small results fit one frame of the shared connection. */
export const MAX_ITEMS: number = 400;
/** With several requests at once, one slow instance does not hold up the results for others. */
const MAX_SHARED_REQUESTS = 4;

/** Sends completions in bulk: those that arrive at one moment, or during a request, share one. */
export class Completions {
  private readonly waiting: Waiting[] = [];
  private openRequests = 0;
  private isDue = false;

  constructor(
    private readonly routes: Routes,
    private readonly transport: Transport,
    private readonly retrier: Retrier,
    private readonly workerId: string,
  ) {}

  complete(item: Item): Promise<void> {
    if (!this.isDue) {
      this.isDue = true;
      // Jobs that arrived together tend to finish together, so this waits for the others.
      soon(() => {
        this.isDue = false;
        this.sendWaiting();
      });
    }
    return new Promise((resolve, reject) => this.waiting.push({ item, resolve, reject }));
  }

  private sendWaiting(): void {
    const { connection } = this.transport;
    while (this.waiting.length > 0 && this.openRequests < (connection ? MAX_SHARED_REQUESTS : 1)) {
      this.openRequests++;
      void this.send(this.waiting.splice(0, MAX_ITEMS)).then(() => {
        this.openRequests--;
        this.sendWaiting();
      });
    }
    connection?.flush();
  }

  private async send(group: Waiting[]): Promise<void> {
    try {
      const body = { worker_id: this.workerId, items: group.map(({ item }) => item) };
      const attempt = this.sendWithoutKey(body);
      const first = await attempt;
      const isRepeat = attempt !== undefined && first === undefined;
      const results = first ?? (await this.sendWithKey(body));
      group.forEach(({ item, resolve, reject }, index) => {
        const result = results[index];
        if (result?.status === 204 || (isRepeat && result?.status === 404)) resolve();
        else if (result && 'code' in result && result.status < 429) reject(new ApiError(result));
        else resolve(attempt ? this.sendAlone(item).catch(ignoreIfGone) : this.sendAlone(item));
      });
    } catch (error) {
      // A result that is too large, or is not JSON, must not make the others fail.
      for (const { item, resolve, reject } of group) {
        if (isInvalidResult(error)) resolve(this.sendAlone(item));
        else reject(error);
      }
    }
  }

  /**
   * A job can be completed only once, so the first attempt saves the server the idempotency records.
   * If it fails, a repeat may find that the job is gone. Undefined if there is no shared connection.
   */
  private sendWithoutKey(body: object): Promise<Results | undefined> | undefined {
    const { connection } = this.transport;
    const text = connection && stringifyJson(body);
    if (!text || text.length > MAX_CALL_LENGTH) return undefined;
    const call = { method: 'POST', path: this.transport.target({ path: '/jobs/complete' }) };
    return this.transport.readReply<{ items: Results }>(connection.call(call, text)).then(
      ({ items }) => items,
      () => undefined,
    );
  }

  private async sendWithKey(body: Body<'completeJobs'>): Promise<Results> {
    const { items } = await this.retrier.send((key) => this.routes.completeJobs(body, key));
    return items;
  }

  private sendAlone({ id, traceparent, ...result }: Item): Promise<void> {
    const body = { worker_id: this.workerId, ...result };
    return this.retrier.send((key) => this.routes.completeJob(id, body, { ...key, traceparent }));
  }
}

function ignoreIfGone(error: unknown): void {
  if (!(error instanceof ApiError && error.status === 404)) throw error;
}

/** Whether the result itself caused the error, so that sending it again cannot help. */
export function isInvalidResult(error: unknown): boolean {
  if (error instanceof ApiError) return [400, 413, 422].includes(error.status);
  return !(error instanceof ConnectionError);
}
