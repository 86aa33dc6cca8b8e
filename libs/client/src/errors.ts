import type { Fault } from './types';

export interface Problem {
  status: number;
  code: string;
  title: string;
  detail: string;
  errors?: Fault[];
}

/** The server refused a request. Programs look at `code`; `message` is for people. */
export class ApiError extends Error {
  override readonly name: string = 'ApiError';
  readonly status: number;
  readonly code: string;
  readonly title: string;
  /** What is wrong in a model or a request, and where. */
  readonly errors: Fault[];
  /** After a status of 500 or more a write may have taken effect: repeat it with this key. */
  readonly idempotencyKey: string | undefined;

  constructor(problem: Problem, idempotencyKey?: string) {
    super(problem.detail);
    this.status = problem.status;
    this.code = problem.code;
    this.title = problem.title;
    this.errors = problem.errors ?? [];
    this.idempotencyKey = idempotencyKey;
  }
}

/** No response arrived. A write may have taken effect: repeat it with the same `idempotencyKey`. */
export class ConnectionError extends Error {
  override readonly name: string = 'ConnectionError';
  readonly idempotencyKey: string | undefined;

  constructor(url: string, cause: unknown, idempotencyKey?: string) {
    super(`Cannot reach Millrace at ${url} (${rootCause(cause)}).`, { cause });
    this.idempotencyKey = idempotencyKey;
  }
}

const TRANSIENT_STATUSES = new Set([429, 502, 503, 504]);

/** Whether the same call may succeed later. */
export function isTransient(error: unknown): boolean {
  return error instanceof ApiError
    ? TRANSIENT_STATUSES.has(error.status)
    : error instanceof ConnectionError;
}

/** Node's fetch says only "fetch failed", and keeps the reason in `cause`. */
function rootCause(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  if (error.cause) return rootCause(error.cause);
  return 'code' in error && typeof error.code === 'string' ? error.code : error.message;
}

/**
 * For a response that is not from Millrace, such as one from a proxy or another program on that
 * port.
 */
export function unexpectedResponse(url: string, status: number, response?: Response): Problem {
  const location = response?.headers.get('location');
  const how = location ? `and points to ${location}` : 'but not as Millrace does';
  return {
    status,
    code: 'UNEXPECTED_ANSWER',
    title: response?.statusText ?? '',
    detail: `${url} answered with status ${status}, ${how}. Check the URL.`,
  };
}
