import { ApiError, ConnectionError } from '../errors';
import type { Routes } from '../routes';
import type { Body } from '../types';
import type { Retrier } from './retrier';

type Item = Body<'completeJobs'>['items'][number];

interface Waiting {
  item: Item;
  resolve(outcome?: Promise<void>): void;
  reject(error: unknown): void;
}

export const MAX_ITEMS: number = 1000;

/** Sends completions in bulk: those that arrive during one request share the next request. */
export class Completions {
  private readonly waiting: Waiting[] = [];
  private isSending = false;

  constructor(
    private readonly routes: Routes,
    private readonly retrier: Retrier,
    private readonly workerId: string,
  ) {}

  complete(item: Item): Promise<void> {
    if (!this.isSending) {
      this.isSending = true;
      // Jobs that were activated together tend to finish together, so this waits for the others.
      setTimeout(() => void this.drain(), 0);
    }
    return new Promise((resolve, reject) => this.waiting.push({ item, resolve, reject }));
  }

  private async drain(): Promise<void> {
    while (this.waiting.length > 0) await this.send(this.waiting.splice(0, MAX_ITEMS));
    this.isSending = false;
  }

  private async send(group: Waiting[]): Promise<void> {
    try {
      const body = { worker_id: this.workerId, items: group.map(({ item }) => item) };
      const response = await this.retrier.send((key) => this.routes.completeJobs(body, key));
      group.forEach(({ item, resolve, reject }, index) => {
        const result = response.items[index];
        if (result?.status === 204) resolve();
        else if (result && 'code' in result && result.status < 429) reject(new ApiError(result));
        else resolve(this.sendAlone(item));
      });
    } catch (error) {
      // A result that is too large, or is not JSON, must not make the others fail.
      for (const { item, resolve, reject } of group) {
        if (isInvalidResult(error)) resolve(this.sendAlone(item));
        else reject(error);
      }
    }
  }

  private sendAlone({ id, traceparent, ...result }: Item): Promise<void> {
    const body = { worker_id: this.workerId, ...result };
    return this.retrier.send((key) => this.routes.completeJob(id, body, { ...key, traceparent }));
  }
}

/** Whether the result itself caused the error, so that sending it again cannot help. */
export function isInvalidResult(error: unknown): boolean {
  if (error instanceof ApiError) return [400, 413, 422].includes(error.status);
  return !(error instanceof ConnectionError);
}
