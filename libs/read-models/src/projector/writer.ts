import { TimeSlice } from '@millrace/capacity';
import { type Database, EPOCH, type Sql, Statement, type Table, unprepared } from '@millrace/store';
import type { Part } from '../fold/entries';
import type { VariableChanges } from '../fold/variable-rows';
import { toJsonb, withoutUnstorable } from '../jsonb';
import type { StreamRow, StreamRows } from './stream-rows';

/** The row of `history_cursor`, and the epoch in which it was read. */
export interface Cursor {
  /** Every record up to this log position is projected, or its stream is pending. */
  position: number;
  /** It rises with each write, so only the projector that has seen the last write can write. */
  revision: number;
  epoch: string;
}

/** Another replica, a salvage, a rebuild or a failover has come between a read and its write. */
export class Superseded extends Error {}

export interface Changes {
  streams: StreamRows[];
  /** The streams that have a row already. */
  stored: ReadonlyMap<string, number>;
  newlyPending?: { id: string; org_id: string }[];
  noLongerPending?: string[];
  position?: number;
}

/** PostgreSQL converts a `json` value to `jsonb` where the column has that type. */
const streams: Table<StreamRow> = {
  name: 'history_streams',
  columns: {
    id: 'text',
    version: 'integer',
    has_large_variables: 'boolean',
    terms: 'integer[]',
    variables: 'json',
    element_ids: 'json',
    open_elements: 'json',
    ended: 'json',
  },
};

const variables: Table<{ id: string; name: string; value: string }> = {
  name: 'history_variables',
  columns: { id: 'text', name: 'text', value: 'json' },
};

const parts: Table<Part & { id: string }> = {
  name: 'history_parts',
  columns: { id: 'text', part: 'integer', ended: 'json' },
};

const pending: Table<{ id: string; org_id: string }> = {
  name: 'history_pending',
  columns: { id: 'text', org_id: 'text' },
};

const REPLACE_STREAM = `ON CONFLICT (id) DO UPDATE SET ${Object.keys(streams.columns)
  .slice(1)
  .map((column) => `${column} = excluded.${column}`)
  .join()}`;
const REPLACE_VALUE = 'ON CONFLICT (id, name) DO UPDATE SET value = excluded.value';
const KEEP = 'ON CONFLICT DO NOTHING';

/** Writes one batch in one transaction, and advances `cursor`. Returns the erased streams' ids. */
export async function write(
  database: Database,
  cursor: Cursor,
  changes: Changes,
  slice = new TimeSlice(),
): Promise<Set<string>> {
  const position = Math.max(cursor.position, changes.position ?? 0);
  const erased = await database.transaction(async (sql) => {
    // If a crash loses this commit, the cursor goes back with it, and the work is done again.
    await sql.query('SET LOCAL synchronous_commit = off');
    const advanced = await sql.query(
      `UPDATE history_cursor SET revision = revision + 1, position = $1
       WHERE revision = $2 AND ${EPOCH} = $3 RETURNING 1`,
      [position, cursor.revision, cursor.epoch],
    );
    if (advanced.length === 0) throw new Superseded();
    const gone = await findErased(sql, changes);
    await new BatchWriter(unprepared(sql), changes.stored).write(changes, gone, slice);
    return gone;
  });
  cursor.revision++;
  cursor.position = position;
  return erased;
}

/** An erasure may have committed since the records were read. */
async function findErased(sql: Sql, changes: Changes): Promise<Set<string>> {
  const { streams: written, newlyPending = [] } = changes;
  const rows = await sql.query<{ id: string }>(
    'SELECT id FROM erasures WHERE id = ANY ($1) AND NOT is_partial',
    [[...written, ...newlyPending].map(({ id }) => id)],
  );
  return new Set(rows.map(({ id }) => id));
}

/** A statement is built in one piece, during which no request is served. */
const MAX_STATEMENT_BYTES = 256 * 1024;

/** Collects rows, and sends them whenever they fill a statement. */
class BatchWriter {
  /** The streams whose large variables are deleted before the new ones are written. */
  private cleared: string[] = [];
  private added: StreamRow[] = [];
  private replaced: StreamRow[] = [];
  private values: { id: string; name: string; value: string }[] = [];
  private parts: (Part & { id: string })[] = [];
  private bytes = 0;

  constructor(
    private readonly sql: Sql,
    private readonly stored: Changes['stored'],
  ) {}

  async write(changes: Changes, erased: Set<string>, slice: TimeSlice): Promise<void> {
    const isKept = ({ id }: { id: string }): boolean => !erased.has(id);
    for (const rows of changes.streams.filter(isKept)) {
      this.add(rows);
      const { id, variables: large } = rows;
      if (large?.changed.length || large?.removed.length) await this.writeLarge(id, large);
      if (this.isFull) await this.flush();
      if (slice.isOver) await slice.yieldIfOver();
    }
    await this.flush();
    await new Statement()
      .insert(pending, changes.newlyPending?.filter(isKept) ?? [], KEEP)
      .delete(pending, changes.noLongerPending ?? [])
      .run(this.sql);
  }

  private get isFull(): boolean {
    return this.bytes > MAX_STATEMENT_BYTES;
  }

  private add({ id, row, variables: large, parts: full }: StreamRows): void {
    for (const { part, ended } of full) {
      this.parts.push({ id, part, ended: withoutUnstorable(ended) });
      this.bytes += ended.length;
    }
    if (!row) return;
    const isStored = this.stored.has(id);
    (isStored ? this.replaced : this.added).push(row);
    if (isStored && large?.replacesAll) this.cleared.push(id);
    this.bytes += row.terms.length + row.variables.length + row.ended.length;
    this.bytes += row.open_elements?.length ?? 0;
  }

  private async writeLarge(id: string, { changed, removed }: VariableChanges): Promise<void> {
    if (removed.length > 0) {
      const text = 'DELETE FROM history_variables WHERE id = $1 AND name = ANY ($2)';
      await this.sql.query(text, [id, removed]);
    }
    for (const [name, stored] of changed) {
      const value = toJsonb(stored);
      this.values.push({ id, name, value });
      this.bytes += name.length + value.length;
      if (this.isFull) await this.flush();
    }
  }

  private async flush(): Promise<void> {
    await new Statement().delete(variables, this.cleared).run(this.sql);
    // A plain insert costs less, and most streams are written only once.
    await new Statement()
      .insert(streams, this.added)
      .insert(streams, this.replaced, REPLACE_STREAM)
      .insert(variables, this.values, REPLACE_VALUE)
      .insert(parts, this.parts, KEEP)
      .run(this.sql);
    this.cleared = [];
    this.added = [];
    this.replaced = [];
    this.values = [];
    this.parts = [];
    this.bytes = 0;
  }
}
