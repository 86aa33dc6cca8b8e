import { hashOf, type LogRecord } from '@millrace/store';
import { sql } from './system';

/** Changes the log as someone can who has the right to switch its guards off. */
export async function tamper(databaseUrl: string, statement: string): Promise<void> {
  await sql(
    databaseUrl,
    `ALTER TABLE log DISABLE TRIGGER USER; ${statement}; ALTER TABLE log ENABLE TRIGGER USER`,
  );
}

export function loseRecord(databaseUrl: string, id: string, firstVersion: number): Promise<void> {
  const statement = `DELETE FROM log WHERE stream_id = '${id}' AND first_version = ${firstVersion}`;
  return tamper(databaseUrl, statement);
}

/** Replaces a record by another one that has a right hash, as a promoted standby would hold. */
export async function replaceRecord(
  databaseUrl: string,
  id: string,
  firstVersion: number,
  changes: Partial<Pick<LogRecord, 'actor' | 'events'>>,
): Promise<void> {
  const [stored, previous] = await sql(
    databaseUrl,
    `SELECT *, events::text AS events FROM log WHERE stream_id = $1 AND first_version <= $2
     ORDER BY first_version DESC LIMIT 2`,
    [id, firstVersion],
  );
  const record = { ...stored, at: Number(stored.at), seq: Number(stored.seq), ...changes };
  await tamper(
    databaseUrl,
    `UPDATE log SET actor = '${record.actor}', events = $json$${record.events}$json$,
       hash = '${hashOf(record, previous?.hash ?? '')}'
     WHERE stream_id = '${id}' AND first_version = ${firstVersion}`,
  );
}
