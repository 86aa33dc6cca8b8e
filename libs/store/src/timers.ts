import type { TriggerRow } from './definitions';
import type { TimerRow } from './entities';
import { EPOCH, type InEpoch } from './epoch';
import { notQuarantined } from './quarantine';
import type { Sql } from './sql/sql';

export type DueTimer = Pick<TimerRow, 'id' | 'org_id' | 'due_at' | 'seq'>;

export interface StartTimer extends TriggerRow, InEpoch {
  due_at: number;
}

/** One sandbox, or all the orgs that run in real time. */
export type TimerScope = { sandbox: string } | 'realTime';

export interface TimerSearch {
  scope: TimerScope;
  until: number;
  limit: number;
  after?: DueTimer;
  /** Replicas divide the instances between them. */
  share?: { index: number; count: number };
}

const START_TIMERS_AT_ONCE = 5000;

const IN_SCOPE = '(orgs.id = $1 OR $1 IS NULL AND orgs.clock_start IS NULL)';

const START_TIMERS = `
  SELECT start_triggers.*,
    CASE WHEN schedules.trigger_id IS NOT NULL THEN schedules.due_at
      WHEN date_id IS NULL OR NOT EXISTS (SELECT FROM fired_dates
        WHERE org_id = start_triggers.org_id AND id = date_id) THEN first_due_at END AS due_at
  FROM start_triggers LEFT JOIN schedules ON schedules.trigger_id = start_triggers.id
  WHERE topic = 'timer'`;

function sandboxOf(scope: TimerScope): string | null {
  return scope === 'realTime' ? null : scope.sandbox;
}

export function findDueTimers(sql: Sql, search: TimerSearch): Promise<DueTimer[]> {
  const { scope, until, limit, after, share = { index: 0, count: 1 } } = search;
  return sql.query(
    `SELECT due.* FROM orgs, LATERAL (
       SELECT id, org_id, due_at, seq FROM timers
       WHERE org_id = orgs.id AND due_at <= $2 AND (due_at, seq) > ($4, $5)
         AND ${notQuarantined('timers.id')}
         AND (hashtext(split_part(id, '.', 1)) & 65535) % $7 = $6
       ORDER BY due_at, seq LIMIT $3) AS due
     WHERE ${IN_SCOPE} ORDER BY due_at, due.seq LIMIT $3`,
    [
      sandboxOf(scope),
      until,
      limit,
      after?.due_at ?? Number.MIN_SAFE_INTEGER,
      after?.seq ?? 0,
      share.index,
      share.count,
    ],
  );
}

export function findDueStartTimers(
  sql: Sql,
  scope: TimerScope,
  until: number,
): Promise<StartTimer[]> {
  return sql.query(
    `SELECT timer.*, ${EPOCH} AS epoch
     FROM (${START_TIMERS}) AS timer JOIN orgs ON orgs.id = timer.org_id
     WHERE ${IN_SCOPE} AND due_at <= $2 ORDER BY due_at, timer.seq LIMIT ${START_TIMERS_AT_ONCE}`,
    [sandboxOf(scope), until],
  );
}

export function findStartTimersOf(
  sql: Sql,
  definitionIds: string[],
): Promise<(TriggerRow & { due_at: number | null })[]> {
  return sql.query(`${START_TIMERS} AND definition_id = ANY ($1) ORDER BY seq`, [definitionIds]);
}

/** The first time later than `after` at which a timer of either kind is due. */
export async function nextDueAt(
  sql: Sql,
  scope: TimerScope,
  after = Number.MIN_SAFE_INTEGER,
): Promise<number | undefined> {
  const [next] = await sql.query<{ due_at: number | null }>(
    `SELECT least(
       (SELECT min((SELECT min(due_at) FROM timers
           WHERE org_id = orgs.id AND due_at > $2 AND ${notQuarantined('timers.id')}))
         FROM orgs WHERE ${IN_SCOPE}),
       (SELECT min(due_at) FROM (${START_TIMERS}) AS timer JOIN orgs ON orgs.id = timer.org_id
         WHERE ${IN_SCOPE} AND due_at > $2)) AS due_at`,
    [sandboxOf(scope), after],
  );
  return next?.due_at ?? undefined;
}

/**
 * Records that a start timer has fired. A late report is ignored. So is a report from another
 * epoch, because the database may have lost that start.
 */
export async function noteFiring(
  sql: Sql,
  timer: StartTimer,
  nextAt: number | null,
): Promise<void> {
  // A date is noted even if a new version has replaced its trigger in the meantime.
  await sql.query(
    `WITH dates AS (INSERT INTO fired_dates SELECT $5::text, $6::text
       WHERE $6::text IS NOT NULL AND ${EPOCH} = $4 ON CONFLICT DO NOTHING)
     INSERT INTO schedules SELECT id, $2, $3 FROM start_triggers
     WHERE id = $1 AND ${EPOCH} = $4 FOR KEY SHARE
     ON CONFLICT (trigger_id) DO UPDATE SET fired_for = excluded.fired_for, due_at = excluded.due_at
     WHERE schedules.fired_for < excluded.fired_for`,
    [timer.id, timer.due_at, nextAt, timer.epoch, timer.org_id, timer.date_id],
  );
}
