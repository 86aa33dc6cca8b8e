import {
  countElements,
  type CountRow,
  type Database,
  findMiscounted,
  nextRange,
  Projection,
  resetCounts,
  type Sql,
  Statement,
} from '@millrace/store';
import type { Finding } from './findings';
import { RangeAudit } from './range-audit';

export type { Finding };

const STREAMS_AT_ONCE = 500;

export interface AuditReport {
  streams: number;
  records: number;
  findings: Finding[];
}

/** Reads one snapshot of the database, so it can run beside the services and holds nothing up. */
export function verify(database: Database): Promise<AuditReport> {
  return database.transaction(
    (sql) => audit(sql, false),
    'BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY',
  );
}

/** Makes every projection agree with the log, all or nothing. Commands wait until it is done. */
export function rebuild(database: Database): Promise<AuditReport> {
  const begin = 'BEGIN; LOCK TABLE log, element_counts, instance_counts IN EXCLUSIVE MODE';
  return database.transaction((sql) => audit(sql, true), begin);
}

async function audit(sql: Sql, repairs: boolean): Promise<AuditReport> {
  const report: AuditReport = { streams: 0, records: 0, findings: [] };
  const totals = new Projection();
  const miscounted = await findMiscounted(sql);
  for (let after: string | undefined = ''; after !== undefined;) {
    const range = await nextRange(sql, after, STREAMS_AT_ONCE);
    const part = new RangeAudit(sql, range);
    await part.check();
    if (repairs) await part.repair();
    report.streams += part.replays.size;
    report.records += part.records;
    for (const finding of part.findings) report.findings.push(finding);
    for (const row of part.expected.counts.values()) add(totals, row, 1);
    after = range.upTo;
  }

  // With records missing, the counts cannot be known.
  if (report.findings.some((finding) => finding.in === 'log')) return report;
  const drift = new Projection();
  for (const row of totals.counts.values()) add(drift, row, 1);
  for (const row of await countElements(sql)) add(drift, row, -1);
  const wrong = [...drift.counts.values()].filter(
    (row) => row.active || row.completed || row.duration_ms,
  );
  for (const id of new Set([...miscounted, ...wrong.map((row) => row.definition_id)])) {
    report.findings.push({
      in: 'projection',
      message: `The statistics of definition ${id} differ from the log.`,
    });
  }
  if (repairs) await replaceCounts(sql, totals);
  return report;
}

function add(projection: Projection, row: CountRow, sign: number): void {
  projection.count({
    definitionId: row.definition_id,
    elementId: row.element_id,
    active: sign * row.active,
    completed: sign * row.completed,
    durationMs: sign * row.duration_ms,
  });
}

async function replaceCounts(sql: Sql, totals: Projection): Promise<void> {
  await resetCounts(sql);
  const statement = new Statement();
  totals.addTo(statement);
  await statement.run(sql);
}
