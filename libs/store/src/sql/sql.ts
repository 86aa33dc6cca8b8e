/** The pool, or one transaction. Users' text goes into `values`, never into `text`. */
export interface Sql {
  query<Row = never>(text: string, values?: unknown[]): Promise<Row[]>;
  /** For the hot path: planned once for each connection. The plan must suit all values. */
  prepared<Row = never>(text: string, values: unknown[]): Promise<Row[]>;
}

/**
 * A SQL condition for a stream's waits. The id of a wait is the stream's id, a dot and a number.
 */
export function ofStream(column: string, streamId: string): string {
  return `(${column} > ${streamId} || '.' AND ${column} < ${streamId} || '/')`;
}

/** Only a limited number of statements are prepared. Background work leaves them to the commits. */
export function unprepared(sql: Sql): Sql {
  const query: Sql['query'] = (text, values) => sql.query(text, values);
  return { query, prepared: query };
}
