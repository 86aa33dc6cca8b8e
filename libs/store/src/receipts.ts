import { type Caller, type Refusal, refuse, type Result } from '@millrace/contracts';
import type { Database } from './database';
import { requireEpoch } from './epoch';
import { isConflict } from './sql/errors';
import type { Sql } from './sql/sql';
import { Statement, type Table } from './sql/statement';
import { arrayAt, textArray } from './sql/text-array';

/** The answer to a call that takes effect once. It is committed together with the effect. */
export interface Receipt {
  id: string;
  fingerprint: string | null;
  answer: string;
}

export const receipts: Table<Receipt> = {
  name: 'receipts',
  columns: { id: 'text', fingerprint: 'text', answer: 'text' },
};

/** How long a repeat is recognised. */
export const RETENTION = '7 days';

const MAX_ATTEMPTS = 5;

const TWIN_UNANSWERED = refuse(
  'unavailable',
  'REQUEST_IN_PROGRESS',
  'The same request is under way. Try again shortly.',
);

export async function readReceipts(sql: Sql, callers: Caller[]): Promise<Map<string, Receipt>> {
  const ids = callers.flatMap((caller) => caller.once?.id ?? []);
  if (ids.length === 0) return new Map();
  const found = await sql.prepared<Receipt>(
    `SELECT id, fingerprint, answer FROM receipts WHERE id = ANY (${arrayAt(1)})`,
    [textArray(ids)],
  );
  return new Map(found.map((receipt) => [receipt.id, receipt]));
}

export function keyReused(): Refusal {
  const message = 'This Idempotency-Key was used for another request. Give each request its own.';
  return refuse('conflict', 'IDEMPOTENCY_KEY_REUSED', message);
}

export function firstAnswer<T>(
  known: Map<string, Receipt>,
  { once }: Caller,
): Result<T> | undefined {
  const receipt = once && known.get(once.id);
  if (!receipt) return undefined;
  const isSame = receipt.fingerprint === (once.fingerprint ?? null);
  return isSame ? (JSON.parse(receipt.answer) as Result<T>) : keyReused();
}

/** Whether a refusal says "not now" rather than "no". */
export function isPassing(result: Result<unknown>): boolean {
  return !result.ok && ['overloaded', 'unavailable', 'internal'].includes(result.problem.kind);
}

export function receiptFor({ once }: Caller, answer: Result<unknown>): Receipt | undefined {
  if (!once || isPassing(answer)) return undefined;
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
    const known = await readReceipts(
      sql,
      requests.map((request) => request.caller),
    );
    const fresh = firstOfEach(requests, known);
    const answers = fresh.length > 0 ? await work(sql, fresh) : [];
    const answered = new Map(fresh.map((request, index) => [request, answers[index]]));
    const issued = [...answered].flatMap(
      ([{ caller }, answer]) => (answer && receiptFor(caller, answer)) ?? [],
    );
    await requireEpoch(
      sql,
      fresh.map((request) => request.caller),
    );
    await new Statement().insert(receipts, issued).run(sql);
    for (const receipt of issued) known.set(receipt.id, receipt);
    return requests.map(
      (request) =>
        answered.get(request) ?? firstAnswer<T>(known, request.caller) ?? TWIN_UNANSWERED,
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
  known: Map<string, Receipt>,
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

/** Says whether more may be left. */
export async function forgetOldReceipts(sql: Sql): Promise<boolean> {
  const page = 5000;
  const gone = await sql.query(
    `DELETE FROM receipts WHERE id IN (SELECT id FROM receipts
       WHERE stored_at < now() - $1::interval LIMIT $2 FOR UPDATE SKIP LOCKED) RETURNING 1`,
    [RETENTION, page],
  );
  return gone.length === page;
}

/** For a call whose effect was undone before it was answered, so that a repeat does the work. */
export async function forgetReceipt(sql: Sql, { once }: Caller): Promise<void> {
  if (once) await sql.query('DELETE FROM receipts WHERE id = $1', [once.id]);
}
