import { type Caller, type Refusal, refuse, type Result } from '@millrace/contracts';
import {
  type Database,
  isConflict,
  readIdempotencyRecords,
  type IdempotencyRecord,
  idempotencyRecords,
  requireEpoch,
  type Sql,
  Statement,
} from '@millrace/store';

const MAX_ATTEMPTS = 5;

const DUPLICATE_UNANSWERED = refuse(
  'unavailable',
  'REQUEST_IN_PROGRESS',
  'The same request is still in progress. Try again shortly.',
);

export function keyReused(): Refusal {
  const message = 'This Idempotency-Key was used for another request. Give each request its own.';
  return refuse('conflict', 'IDEMPOTENCY_KEY_REUSED', message);
}

export function storedAnswerFor<T>(
  known: Map<string, IdempotencyRecord>,
  { once }: Caller,
): Result<T> | undefined {
  const record = once && known.get(once.id);
  if (!record) return undefined;
  const isSame = record.fingerprint === (once.fingerprint ?? null);
  return isSame ? (JSON.parse(record.answer) as Result<T>) : keyReused();
}

/**
 * Whether the same request may succeed later. Such a refusal is not stored as the idempotent
 * answer.
 */
export function isTransient(result: Result<unknown>): boolean {
  return !result.ok && ['overloaded', 'unavailable', 'internal'].includes(result.problem.kind);
}

export function idempotencyRecordFor(
  { once }: Caller,
  answer: Result<unknown>,
): IdempotencyRecord | undefined {
  if (!once || isTransient(answer)) return undefined;
  return { id: once.id, fingerprint: once.fingerprint ?? null, answer: JSON.stringify(answer) };
}

/**
 * Runs `work` in a transaction, for the requests that have no idempotency record yet. `work`
 * returns an answer for each, in order, and must write nothing for a request that it refuses.
 */
export async function onceEach<Request extends { caller: Caller }, T>(
  database: Database,
  requests: Request[],
  work: (sql: Sql, newRequests: Request[]) => Promise<Result<T>[]>,
): Promise<Result<T>[]> {
  const attempt = async (sql: Sql): Promise<Result<T>[]> => {
    const known = await readIdempotencyRecords(
      sql,
      requests.map((request) => request.caller),
    );
    const newRequests = withoutDuplicates(requests, known);
    const answers = newRequests.length > 0 ? await work(sql, newRequests) : [];
    const answered = new Map(newRequests.map((request, index) => [request, answers[index]]));
    const records = [...answered].flatMap(
      ([{ caller }, answer]) => (answer && idempotencyRecordFor(caller, answer)) ?? [],
    );
    await requireEpoch(
      sql,
      newRequests.map((request) => request.caller),
    );
    await new Statement().insert(idempotencyRecords, records).run(sql);
    for (const record of records) known.set(record.id, record);
    return requests.map(
      (request) =>
        answered.get(request) ?? storedAnswerFor<T>(known, request.caller) ?? DUPLICATE_UNANSWERED,
    );
  };
  for (let count = 1; ; count++) {
    try {
      return await database.transaction(attempt);
    } catch (error) {
      if (!isConflict(error) || count === MAX_ATTEMPTS) throw error;
    }
  }
}

/**
 * Returns the requests that have no idempotency record. Of several with one id, only the first is
 * kept.
 */
function withoutDuplicates<Request extends { caller: Caller }>(
  requests: Request[],
  known: Map<string, IdempotencyRecord>,
): Request[] {
  const seen = new Set(known.keys());
  return requests.filter(
    ({ caller: { once } }) => !once || (!seen.has(once.id) && seen.add(once.id)),
  );
}

export async function once<T>(
  database: Database,
  caller: Caller,
  work: (sql: Sql) => Promise<Result<T>>,
): Promise<Result<T>> {
  const [answer] = await onceEach(database, [{ caller }], async (sql) => [await work(sql)]);
  if (!answer) throw new Error('A request got no answer');
  return answer;
}
