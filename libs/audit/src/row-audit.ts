import { isDeepStrictEqual } from 'node:util';
import { memoryLimits } from '@millrace/capacity';
import { streamOf } from '@millrace/contracts';
import {
  type IdRange,
  type Listed,
  UNAUDITED_JOB_COLUMNS,
  projectedTables,
  type ProjectedTable,
  Projection,
  readProjected,
  removeRows,
  type Sql,
  Statement,
} from '@millrace/store';
import type { OnFinding } from './findings';

export interface RowAudit {
  range: IdRange;
  /** The rows that the streams of the range should have. */
  expected: Projection[];
  /** The streams whose rows are left as they are. */
  exempt: ReadonlySet<string>;
  repairs: boolean;
  onFinding?: OnFinding;
}

/** Compares rows with the log. A repair writes only what differs, so workers keep their locks. */
export async function auditRows(sql: Sql, audit: RowAudit): Promise<void> {
  for (const table of projectedTables) await auditTable(sql, table, audit);
}

async function auditTable(sql: Sql, table: ProjectedTable, audit: RowAudit): Promise<void> {
  const { range, exempt, repairs, onFinding } = audit;
  const unseen = expectedRows(audit, table);
  const toWrite: Listed[] = [];

  async function report(row: Listed, difference: string): Promise<void> {
    const message = `The row ${row.id} of ${table} ${difference}.`;
    await onFinding?.({ in: 'projection', streamId: ownerOf(row), message });
  }

  for await (const page of readProjected(sql, table, range)) {
    const wrongIds: string[] = [];
    for (const stored of page) {
      if (exempt.has(ownerOf(stored))) continue;
      const expected = unseen.get(stored.id);
      unseen.delete(stored.id);
      const difference = describeDifference(stored, expected);
      if (!difference) continue;
      await report(expected ?? stored, difference);
      wrongIds.push(stored.id);
      if (expected) toWrite.push(expected);
    }
    if (repairs) await removeRows(sql, table, wrongIds);
  }
  for (const row of unseen.values()) {
    await report(row, 'is missing');
    toWrite.push(row);
  }
  if (repairs) await writeRows(sql, table, toWrite);
}

function expectedRows({ expected, exempt }: RowAudit, table: ProjectedTable): Map<string, Listed> {
  const rows = new Map<string, Listed>();
  for (const projection of expected) {
    for (const row of projection.rowsOf(table).values()) {
      if (row && !exempt.has(ownerOf(row))) rows.set(row.id, row);
    }
  }
  return rows;
}

async function writeRows(sql: Sql, table: ProjectedTable, rows: Listed[]): Promise<void> {
  let page = new Projection();
  let bytes = 0;
  for (const [index, row] of rows.entries()) {
    page.rowsOf(table).set(row.id, row);
    bytes += JSON.stringify(row).length;
    if (bytes < memoryLimits.page && index < rows.length - 1) continue;
    const statement = new Statement();
    page.addTo(statement);
    await statement.run(sql);
    page = new Projection();
    bytes = 0;
  }
}

function ownerOf(row: Listed): string {
  return 'cluster_id' in row ? String(row.cluster_id) : streamOf(row.id);
}

function describeDifference(stored: object, expected?: object): string | undefined {
  if (!expected) return 'is not in the log';
  const values = new Map(Object.entries(stored));
  const columns = Object.entries(expected)
    .filter(([column, value]) => !agrees(column, values.get(column), value))
    .map(([column]) => column);
  return columns.length > 0 ? `differs from the log in ${columns.join(', ')}` : undefined;
}

function agrees(column: string, stored: unknown, expected: unknown): boolean {
  // A quarantine closes a cluster to new members without an event, and it stays closed afterwards.
  if (column === 'is_open' && stored === false) return true;
  return UNAUDITED_JOB_COLUMNS.includes(column) || isDeepStrictEqual(stored, expected);
}
