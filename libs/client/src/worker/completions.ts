import { ApiError, ConnectionError } from '../errors';
import type { Routes } from '../routes';
import type { Body } from '../types';
import type { Persistence } from './persistence';

type Item = Body<'completeJobs'>['items'][number];

interface Waiting {
  item: Item;
  resolve(outcome?: Promise<void>): void;
  reject(error: unknown): void;
}

export const MOST_ITEMS: number = 1000;

/** Sends completions in bulk: those that come while one request is under way share the next. */
export class Completions {
  private readonly waiting: Waiting[] = [];
  private isSending = false;

  constructor(
    private readonly routes: Routes,
    private readonly persistence: Persistence,
    private readonly workerId: string,
  ) {}

  complete(item: Item): Promise<void> {
    if (!this.isSending) {
      this.isSending = true;
      // Jobs that came together tend to end together.
      setTimeout(() => void this.drain(), 0);
    }
    return new Promise((resolve, reject) => this.waiting.push({ item, resolve, reject }));
  }

  private async drain(): Promise<void> {
    while (this.waiting.length > 0) await this.send(this.waiting.splice(0, MOST_ITEMS));
    this.isSending = false;
  }

  private async send(group: Waiting[]): Promise<void> {
    try {
      const body = { worker_id: this.workerId, items: group.map(({ item }) => item) };
      const answer = await this.persistence.send((key) => this.routes.completeJobs(body, key));
      group.forEach(({ item, resolve, reject }, index) => {
        const result = answer.items[index];
        if (result?.status === 204) resolve();
        else if (result && 'code' in result && result.status < 429) reject(new ApiError(result));
        else resolve(this.sendAlone(item));
      });
    } catch (error) {
      // A result that is too large, or is not JSON, must not take the others with it.
      for (const { item, resolve, reject } of group) {
        if (isFaultOfResult(error)) resolve(this.sendAlone(item));
        else reject(error);
      }
    }
  }

  private sendAlone({ id, traceparent, ...result }: Item): Promise<void> {
    const body = { worker_id: this.workerId, ...result };
    return this.persistence.send((key) =>
      this.routes.completeJob(id, body, { ...key, traceparent }),
    );
  }
}

/** Whether what was sent is to blame, so that sending it again cannot help. */
export function isFaultOfResult(error: unknown): boolean {
  if (error instanceof ApiError) return [400, 413, 422].includes(error.status);
  return !(error instanceof ConnectionError);
}
