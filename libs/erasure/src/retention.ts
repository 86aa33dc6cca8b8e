import { type api, type Caller, ok, refuse, type Result } from '@millrace/contracts';
import { addDuration, type Duration, parseDuration } from '@millrace/schedule';
import type { Listed, Sql } from '@millrace/store';
import type { Relative } from './family';

const FOR_EVER: api.Retention = { history: null, processes: {} };
const INSTANCES_AT_ONCE = 500;

type Started = Listed & { started_at: number; ended_at: number | null };

/** A policy whose durations have been read. */
export class RetentionRules {
  private constructor(
    private readonly general: Duration | null,
    private readonly byProcess: Map<string, Duration | null>,
  ) {}

  static read({ history, processes }: api.Retention): Result<RetentionRules> {
    const general = readPeriod('history', history);
    if (!general.ok) return general;
    const byProcess = new Map<string, Duration | null>();
    for (const [key, text] of Object.entries(processes)) {
      const period = readPeriod(`processes.${key}`, text);
      if (!period.ok) return period;
      byProcess.set(key, period.value);
    }
    return ok(new RetentionRules(general.value, byProcess));
  }

  /** Whether an instance of the process that ended at this time is due for erasure. */
  hasExpired(processKey: string, endedAt: number | null, now: number): boolean {
    const period = this.periodOf(processKey);
    return period !== null && endedAt !== null && addDuration(endedAt, period) <= now;
  }

  /** A called instance goes with its caller, unless its own process has a period that says otherwise. */
  goesWithCaller({ process_key, ended_at }: Relative, now: number): boolean {
    if (!this.byProcess.has(process_key)) return ended_at !== null;
    return this.hasExpired(process_key, ended_at, now);
  }

  periodOf(processKey: string): Duration | null {
    const own = this.byProcess.get(processKey);
    return own === undefined ? this.general : own;
  }
}

function readPeriod(field: string, text: string | null): Result<Duration | null> {
  const period = text === null ? ok(null) : parseDuration(text);
  if (period.ok) return period;
  return refuse('malformed', period.problem.code, `${field}: ${period.problem.message}`);
}

export async function readPolicy(sql: Sql, orgId: string): Promise<api.Retention> {
  const text = 'SELECT policy FROM retention WHERE org_id = $1';
  const [row] = await sql.query<{ policy: string }>(text, [orgId]);
  return row ? (JSON.parse(row.policy) as api.Retention) : FOR_EVER;
}

export async function storePolicy(sql: Sql, caller: Caller, policy: api.Retention): Promise<void> {
  await sql.query(
    `INSERT INTO retention (org_id, policy, actor) VALUES ($1, $2, $3)
     ON CONFLICT (org_id) DO UPDATE SET policy = $2, actor = $3, changed_at = now()`,
    [caller.orgId, JSON.stringify(policy), caller.actor],
  );
}

/** The orgs whose policy may erase something. */
export async function listPolicies(sql: Sql): Promise<string[]> {
  const text = 'SELECT org_id FROM retention WHERE policy <> $1';
  const rows = await sql.query<{ org_id: string }>(text, [JSON.stringify(FOR_EVER)]);
  return rows.map((row) => row.org_id);
}

/**
 * The org's expired instances, in pages. It goes through each process in the order of its starts,
 * up to the first instance that is too young to have expired. So it needs no index on the end time,
 * which every commit would have to maintain.
 */
export async function* findExpired(
  sql: Sql,
  orgId: string,
  rules: RetentionRules,
  now: number,
): AsyncGenerator<string[]> {
  const processes = await sql.query<{ key: string }>(
    "SELECT DISTINCT key FROM definitions WHERE org_id = $1 AND kind = 'process'",
    [orgId],
  );
  for (const { key } of processes.filter((each) => rules.periodOf(each.key) !== null)) {
    for (let after: Listed = { seq: 0, id: '' }; ;) {
      const rows: Started[] = await sql.query<Started>(
        `SELECT id, seq, started_at, ended_at FROM instances
         WHERE org_id = $1 AND process_key = $2 AND seq >= $3 AND (seq, id) > ($3, $4)
         ORDER BY seq, id LIMIT ${INSTANCES_AT_ONCE}`,
        [orgId, key, after.seq, after.id],
      );
      yield rows.filter((row) => rules.hasExpired(key, row.ended_at, now)).map(({ id }) => id);
      const last = rows.at(INSTANCES_AT_ONCE - 1);
      if (!last || !rules.hasExpired(key, last.started_at, now)) break;
      after = last;
    }
  }
}
