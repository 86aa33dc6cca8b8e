import { setTimeout as sleep } from 'node:timers/promises';
import { ApiError, type CallOptions, Client } from '@millrace/client';

/** After this an attempt is given up and made again, because its gateway may be frozen. */
const FIRST_ATTEMPT_MS = 5000;
const LONGEST_ATTEMPT_MS = 20_000;
const RETRY_MS = 100;

export type Send<Answer> = (client: Client, options: CallOptions) => Promise<Answer>;

/**
 * Calls the gateways in turn until one answers. It does not back off as the SDK does, so that a
 * measured wait is the server's.
 */
export class Gateways {
  /** Answers that no fault excuses, such as a 500. */
  readonly wrongAnswers: string[] = [];
  private readonly clients: Client[];
  private turn = 0;
  private isClosed = false;

  constructor(urls: string[]) {
    const options = { retries: 0, key: '', org: 'default', fetch: fetchWithRequestId };
    this.clients = urls.map((url) => new Client({ url, ...options }));
  }

  /** Undefined if the call was refused, or `close` came first. */
  async call<Answer>(
    id: string,
    send: Send<Answer>,
    expectedRefusals: number[] = [],
  ): Promise<Answer | undefined> {
    let attemptMs = FIRST_ATTEMPT_MS;
    for (let turn = this.turn++; !this.isClosed; turn++) {
      const client = this.clients[turn % this.clients.length]!;
      const signal = AbortSignal.timeout(attemptMs);
      try {
        return await send(client, { idempotencyKey: id, signal });
      } catch (error) {
        if (error instanceof ApiError && ![429, 503].includes(error.status)) {
          if (!expectedRefusals.includes(error.status)) {
            this.wrongAnswers.push(`${id}: ${error.status} ${error.code}: ${error.message}`);
          }
          return undefined;
        }
      }
      // On a loaded machine, repeats of slow calls would only add to the load.
      if (signal.aborted) attemptMs = Math.min(2 * attemptMs, LONGEST_ATTEMPT_MS);
      await sleep(RETRY_MS);
    }
    return undefined;
  }

  close(): void {
    this.isClosed = true;
  }
}

/** The request id is stored with what a write causes, so the database shows which writes it has. */
function fetchWithRequestId(url: string, init: RequestInit): Promise<Response> {
  const headers = new Headers(init.headers);
  headers.set('x-request-id', headers.get('idempotency-key') ?? '');
  return fetch(url, { ...init, headers });
}
