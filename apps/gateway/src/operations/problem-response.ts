import { type api, type Problem, type ProblemKind, toFaultResponse } from '@millrace/contracts';

/** Here and not in `http/`, because the items of a bulk response have a status in every protocol. */
const STATUSES: Record<ProblemKind, { status: number; title: string }> = {
  malformed: { status: 400, title: 'Bad Request' },
  unauthenticated: { status: 401, title: 'Unauthorized' },
  forbidden: { status: 403, title: 'Forbidden' },
  notFound: { status: 404, title: 'Not Found' },
  conflict: { status: 409, title: 'Conflict' },
  gone: { status: 410, title: 'Gone' },
  tooLarge: { status: 413, title: 'Payload Too Large' },
  unprocessable: { status: 422, title: 'Unprocessable Entity' },
  overloaded: { status: 429, title: 'Too Many Requests' },
  internal: { status: 500, title: 'Internal Server Error' },
  unavailable: { status: 503, title: 'Service Unavailable' },
};

export function toProblemResponse({ kind, code, message, faults }: Problem): api.ProblemDetails {
  const { status, title } = STATUSES[kind];
  return { status, code, title, detail: message, errors: faults?.map(toFaultResponse) };
}
