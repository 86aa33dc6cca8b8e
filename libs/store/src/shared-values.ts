import type { Sql } from './sql/sql';
import type { Table } from './sql/statement';

/** A large value that a stream stores only once, even if many messages and records refer to it. */
export interface SharedValueRow {
  stream_id: string;
  /** The SHA-256 of `content`, in base64url. */
  hash: string;
  org_id: string;
  /** The memory that the value takes once it is parsed. */
  bytes: number;
  /** JSON. */
  content: string;
}

export type SharedValueKey = Pick<SharedValueRow, 'org_id' | 'stream_id' | 'hash'>;

export const sharedValues: Table<SharedValueRow> = {
  name: 'shared_values',
  columns: { stream_id: 'text', hash: 'text', org_id: 'text', bytes: 'integer', content: 'text' },
};

export const KEEP_SHARED_VALUE = 'ON CONFLICT (stream_id, hash) DO NOTHING';

export async function findSharedValue(
  sql: Sql,
  key: SharedValueKey,
): Promise<Pick<SharedValueRow, 'bytes' | 'content'> | undefined> {
  const [found] = await sql.query<SharedValueRow>(
    'SELECT bytes, content FROM shared_values WHERE stream_id = $1 AND hash = $2 AND org_id = $3',
    [key.stream_id, key.hash, key.org_id],
  );
  return found;
}
