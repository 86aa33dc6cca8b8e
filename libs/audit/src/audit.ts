import {
  type Database,
  findMiscounted,
  LOCK_MAINTENANCE,
  resetReadModels,
  type Sql,
} from '@millrace/store';
import type { Finding, OnFinding } from './findings';
import { RangeAudit } from './range-audit';
import { type ReplayedRange, replayLog } from './replay-log';
import { Statistics } from './statistics';

const MAX_KEPT_FINDINGS = 1000;
const ONE_SNAPSHOT = 'BEGIN ISOLATION LEVEL REPEATABLE READ';

export interface AuditReport {
  streams: number;
  records: number;
  /** The first thousand. `onFinding` gets them all. */
  findings: Finding[];
  /** How many findings there are of each kind. */
  counts: Record<Finding['in'], number>;
}

/** Reads one snapshot of the database, so it can run beside the services without blocking them. */
export function verify(database: Database, onFinding?: OnFinding): Promise<AuditReport> {
  return database.transaction((sql) => audit(sql, false, onFinding), `${ONE_SNAPSHOT} READ ONLY`);
}

/** Makes every projection agree with the log, all or nothing. Commands wait until it is done. */
export function rebuild(database: Database, onFinding?: OnFinding): Promise<AuditReport> {
  const begin = `BEGIN; ${LOCK_MAINTENANCE};
    LOCK TABLE log, element_counts, instance_counts, quarantine IN EXCLUSIVE MODE`;
  return database.transaction(async (sql) => {
    const report = await audit(sql, true, onFinding);
    await resetReadModels(sql);
    return report;
  }, begin);
}

/** Returns the ids in order, so the oldest instance comes first. */
export async function findDamagedStreams(database: Database): Promise<string[]> {
  const ids: string[] = [];
  const collect = ({ in: place, streamId }: Finding): void => {
    if (place === 'log' && streamId !== undefined) ids.push(streamId);
  };
  await database.transaction((sql) => checkLog(sql, collect), `${ONE_SNAPSHOT} READ ONLY`);
  return ids.sort();
}

/** Makes the statistics agree with the valid records. Commands keep running meanwhile. */
export function correctStatistics(database: Database): Promise<void> {
  return database.transaction(async (sql) => {
    const statistics = await checkLog(sql, () => undefined);
    await statistics.correct(sql);
  }, `${ONE_SNAPSHOT}; ${LOCK_MAINTENANCE}`);
}

async function audit(sql: Sql, repairs: boolean, onFinding?: OnFinding): Promise<AuditReport> {
  const counts = { log: 0, projection: 0, quarantine: 0, information: 0 };
  const report: AuditReport = { streams: 0, records: 0, findings: [], counts };
  const note: OnFinding = (finding) => {
    counts[finding.in]++;
    if (report.findings.length < MAX_KEPT_FINDINGS) report.findings.push(finding);
    return onFinding?.(finding);
  };

  const miscounted = await findMiscounted(sql);
  const statistics = await checkLog(sql, note, async (part, { streams, records }) => {
    await part.checkProjections(repairs);
    report.streams += streams.length;
    report.records += records;
  });

  // With records missing, the counts cannot be known.
  if (counts.log > 0) return report;
  for (const id of new Set([...miscounted, ...(await statistics.findWrong(sql))])) {
    const message = `The statistics of definition ${id} differ from the log.`;
    await note({ in: 'projection', message });
  }
  if (repairs) await statistics.correct(sql);
  return report;
}

async function checkLog(
  sql: Sql,
  onFinding: OnFinding,
  checkMore?: (part: RangeAudit, replayed: ReplayedRange) => Promise<void>,
): Promise<Statistics> {
  const statistics = new Statistics();
  for await (const replayed of replayLog(sql)) {
    const part = new RangeAudit(sql, replayed, onFinding);
    await part.checkLog();
    await checkMore?.(part, replayed);
    statistics.add(replayed.streams, part.cancelledInQuarantine);
  }
  return statistics;
}
