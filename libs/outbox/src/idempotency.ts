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

const TWIN_UNANSWERED = refuse(
  'unavailable',
  'REQUEST_IN_PROGRESS',
  'The same request is under way. Try again shortly.',
);

export function keyReused(): Refusal {
  const message = 'This Idempotency-Key was used for another request. Give each request its own.';
  return refuse('conflict', 'IDEMPOTENCY_KEY_REUSED', message);
}

export function storedAnswerFor<T>(
  known: Map<string, IdempotencyRecord>,
  { once }: Caller,
): Result<T> | undefined {
  const receipt = once && known.get(once.id);
  if (!receipt) return undefined;
  const isSame = receipt.fingerprint === (once.fingerprint ?? null);
  return isSame ? (JSON.parse(receipt.answer) as Result<T>) : keyReused();
}

/** Whether a refusal says "not now" rather than "no". */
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
 * Runs `work` in a transaction for those of the requests that have no receipt yet. It answers each
 * in order, and must write nothing for one that it refuses.
 */
export async function onceEach<Request extends { caller: Caller }, T>(
  database: Database,
  requests: Request[],
  work: (sql: Sql, fresh: Request[]) => Promise<Result<T>[]>,
): Promise<Result<T>[]> {
  const attempt = async (sql: Sql): Promise<Result<T>[]> => {
    const known = await readIdempotencyRecords(
      sql,
      requests.map((request) => request.caller),
    );
    const fresh = firstOfEach(requests, known);
    const answers = fresh.length > 0 ? await work(sql, fresh) : [];
    const answered = new Map(fresh.map((request, index) => [request, answers[index]]));
    const issued = [...answered].flatMap(
      ([{ caller }, answer]) => (answer && idempotencyRecordFor(caller, answer)) ?? [],
    );
    await requireEpoch(
      sql,
      fresh.map((request) => request.caller),
    );
    await new Statement().insert(idempotencyRecords, issued).run(sql);
    for (const receipt of issued) known.set(receipt.id, receipt);
    return requests.map(
      (request) =>
        answered.get(request) ?? storedAnswerFor<T>(known, request.caller) ?? TWIN_UNANSWERED,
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

/** Those with no receipt, and of twins among them only the first. */
function firstOfEach<Request extends { caller: Caller }>(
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
