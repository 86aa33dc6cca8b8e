import { integerArray } from './integer-array';
import type { Sql } from './sql';
import { arrayAt, textArray } from './text-array';

type SqlType =
  'text' | 'bigint' | 'integer' | 'integer[]' | 'numeric' | 'boolean' | 'json' | 'jsonb';

export interface Table<Row> {
  name: string;
  /** A `json` column's value is JSON text already; a `jsonb` column's is not. */
  columns: Record<keyof Row & string, SqlType>;
}

/** Writes to several tables as one statement: one round trip, one commit, all or nothing. */
export class Statement {
  private readonly parts: string[] = [];
  private readonly values: Buffer[] = [];

  insert<Row>(table: Table<Row>, rows: readonly Row[], onConflict = ''): this {
    if (rows.length === 0) return this;
    const names = Object.keys(table.columns) as (keyof Row & string)[];
    // PostgreSQL sets up `unnest` much faster in the select list than in the FROM clause.
    const columns = names.map((name) => {
      const values = rows.map((row) => row[name]);
      return this.column(values, table.columns[name]);
    });
    this.parts.push(
      `INSERT INTO ${table.name} (${names.join()}) SELECT ${columns.join()} ${onConflict}`,
    );
    return this;
  }

  delete(table: { name: string }, ids: readonly string[]): this {
    if (ids.length === 0) return this;
    this.parts.push(`DELETE FROM ${table.name} WHERE id = ANY (${this.array(ids)})`);
    return this;
  }

  async run(sql: Sql, last = 'SELECT 1'): Promise<void> {
    if (this.parts.length === 0) return;
    const steps = this.parts.map((part, index) => `step${index} AS (${part})`);
    await sql.prepared(`WITH ${steps.join()} ${last}`, this.values);
  }

  /** Adds a parameter, and returns the SQL that refers to it. */
  array(values: readonly (string | null)[]): string {
    return arrayAt(this.values.push(textArray(values)));
  }

  private column(values: unknown[], type: SqlType): string {
    const integers = (type === 'bigint' || type === 'integer') && integerArray(values);
    if (integers) return `unnest($${this.values.push(integers)}::bigint[])`;
    const texts = textArray(values.map((value) => toText(value, type)));
    return `unnest($${this.values.push(texts)}::text[])::${type}`;
  }
}

function toText(value: unknown, type: SqlType): string | null {
  if (value === null || value === undefined) return null;
  return type === 'jsonb' ? JSON.stringify(value) : String(value);
}
