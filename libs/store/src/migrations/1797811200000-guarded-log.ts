import type { MigrationInterface, QueryRunner } from 'typeorm';

const ID = 'text COLLATE "C"';

const QUARANTINE = `
CREATE TABLE quarantine (
  id ${ID} PRIMARY KEY,
  org_id ${ID} NOT NULL,
  code text NOT NULL,
  message text NOT NULL,
  since bigint NOT NULL,
  is_cancel_tried boolean NOT NULL DEFAULT false,
  cancelled_at bigint,
  cancelled_by text
);

CREATE TABLE attempts (
  id ${ID} PRIMARY KEY,
  count integer NOT NULL,
  started_at timestamptz NOT NULL DEFAULT now()
) WITH (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 2000);`;

// No column has a default, so that no existing row is rewritten.
const COLUMNS = `
ALTER TABLE log ADD COLUMN bytes integer;
ALTER TABLE snapshots ADD COLUMN checksum text;`;

// It computes the hash as `hashOf` does. A refusal is a unique violation, so the writer reads the
// stream again, as it does when another writer has taken the version. The trigger runs once for
// each statement, which costs half as much as once for each row.
const CONTINUITY = `
CREATE FUNCTION continue_streams() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
  refused record;
BEGIN
  SELECT added.stream_id, added.first_version INTO refused
  FROM added LEFT JOIN LATERAL (
    SELECT log.last_version, log.hash FROM log
    WHERE log.stream_id = added.stream_id AND log.first_version < added.first_version
    ORDER BY log.first_version DESC LIMIT 1) AS previous ON true
  WHERE added.first_version <> coalesce(previous.last_version, 0) + 1
    OR (SELECT cancelled_at FROM quarantine WHERE id = added.stream_id) IS NOT NULL
    OR added.hash <> translate(encode(sha256(convert_to(
      '[' || concat_ws(',', to_json(coalesce(previous.hash, '')), to_json(added.stream_id),
        to_json(added.org_id), added.first_version, added.last_version, added.at, added.seq,
        to_json(added.actor), coalesce(to_json(added.request_id), 'null'))
      || ']' || added.events::text, 'UTF8')), 'base64'), '+/=', '-_');

  IF FOUND THEN
    RAISE EXCEPTION 'The record at version % does not continue the stream %',
      refused.first_version, refused.stream_id USING ERRCODE = 'unique_violation';
  END IF;
  RETURN NULL;
END $$;
CREATE TRIGGER continuous AFTER INSERT ON log REFERENCING NEW TABLE AS added
  FOR EACH STATEMENT EXECUTE FUNCTION continue_streams();`;

// A failover or a physical restore changes the server's start time. A restore from a dump or a
// template changes the id of the database or of the table.
const EPOCH = `
CREATE FUNCTION database_epoch() RETURNS text LANGUAGE plpgsql STABLE AS $$
BEGIN
  RETURN concat_ws(' ', extract(epoch FROM pg_postmaster_start_time()),
    pg_relation_filepath('log'));
END $$;

CREATE FUNCTION require_epoch(epochs text[]) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  IF database_epoch() <> ANY (epochs) THEN
    RAISE EXCEPTION 'The database was restarted or replaced after this work was read'
      USING ERRCODE = 'serialization_failure';
  END IF;
END $$;`;

export class GuardedLog1797811200000 implements MigrationInterface {
  readonly name = 'GuardedLog1797811200000';

  async up(runner: QueryRunner): Promise<void> {
    for (const part of [QUARANTINE, COLUMNS, CONTINUITY, EPOCH]) await runner.query(part);
  }

  down(): Promise<void> {
    return Promise.reject(new Error('To go back to an earlier release, restore a backup.'));
  }
}
