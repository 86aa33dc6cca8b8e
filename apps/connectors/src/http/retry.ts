import type { WorkerJob } from '@millrace/client';
import type { HttpRequest } from './request';
import type { HttpAnswer } from './response';

const MAX_WAIT_MS = 24 * 3_600_000;

/** How long a 429 or a 503 asks the caller to wait, if it does. */
export function retryAfterMs({ status, headers }: HttpAnswer): number | undefined {
  const text = headers['retry-after']?.trim();
  if (!text || (status !== 429 && status !== 503)) return undefined;
  // A date is compared with the server's own clock.
  const now = Date.parse(headers.date ?? '') || Date.now();
  const waitMs = /^\d+$/.test(text) ? Number(text) * 1000 : Date.parse(text) - now;
  return Number.isNaN(waitMs) ? undefined : Math.min(Math.max(waitMs, 0), MAX_WAIT_MS);
}

/** A server answers 409 while an earlier request with the same Idempotency-Key is still running. */
export function isOwnConflict(job: WorkerJob, request: HttpRequest, answer: HttpAnswer): boolean {
  const isRepeat = job.failed_at !== null || job.expired_locks > 0;
  return answer.status === 409 && isRepeat && request.headers.has('idempotency-key');
}
