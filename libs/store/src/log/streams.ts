import { memoryLimits } from '@millrace/capacity';
import type { Sql } from '../sql/sql';
import { ESTIMATED_BYTES } from './load';
import { RECORD_COLUMNS } from './record';
import type { PositionedRecord } from './tail';

const RECORDS_AT_ONCE = 5000;
const PAGE_BYTES = Math.floor(memoryLimits.page / 2);

/** All the records of some streams, by stream and version, in pages of bounded size. */
export async function* readStreams(sql: Sql, ids: string[]): AsyncGenerator<PositionedRecord[]> {
  const text = `SELECT position, ${RECORD_COLUMNS} FROM (
      SELECT *, sum(size) OVER (
        ORDER BY stream_id, first_version ROWS UNBOUNDED PRECEDING) - size AS bytes_before
      FROM (SELECT *, ${ESTIMATED_BYTES} AS size FROM log
        WHERE stream_id = ANY ($1) AND (stream_id, first_version) > ($2, $3)
        ORDER BY stream_id, first_version LIMIT ${RECORDS_AT_ONCE}) AS first) AS log
    WHERE bytes_before < $4 ORDER BY stream_id, first_version`;
  let after: [string, number] = ['', 0];
  for (;;) {
    const page = await sql.query<PositionedRecord>(text, [ids, ...after, PAGE_BYTES]);
    const last = page.at(-1);
    if (!last) return;
    after = [last.stream_id, last.first_version];
    yield page;
  }
}
