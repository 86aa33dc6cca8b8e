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
// stream again, as it does when another writer has taken the version.
const CONTINUITY = `
CREATE FUNCTION continue_stream() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
  head_version integer;
  head_hash text;
  is_closed boolean;
  hashed bytea;
BEGIN
  SELECT head.last_version, head.hash,
    EXISTS (SELECT FROM quarantine WHERE id = NEW.stream_id AND cancelled_at IS NOT NULL)
  INTO head_version, head_hash, is_closed
  FROM (SELECT) AS one LEFT JOIN (SELECT last_version, hash FROM log
    WHERE stream_id = NEW.stream_id ORDER BY first_version DESC LIMIT 1) AS head ON true;

  hashed := convert_to(NEW.events::text, 'UTF8');
  NEW.bytes := octet_length(hashed);
  hashed := convert_to('[' || concat_ws(',', to_json(coalesce(head_hash, '')),
    to_json(NEW.stream_id), to_json(NEW.org_id), NEW.first_version, NEW.last_version, NEW.at,
    NEW.seq, to_json(NEW.actor), coalesce(to_json(NEW.request_id), 'null')) || ']', 'UTF8') || hashed;

  IF is_closed OR NEW.first_version <> coalesce(head_version, 0) + 1
    OR NEW.hash <> translate(encode(sha256(hashed), 'base64'), '+/=', '-_') THEN
    RAISE EXCEPTION 'The record at version % does not continue the stream %',
      NEW.first_version, NEW.stream_id USING ERRCODE = 'unique_violation';
  END IF;
  RETURN NEW;
END $$;
CREATE TRIGGER continuous BEFORE INSERT ON log FOR EACH ROW EXECUTE FUNCTION continue_stream();`;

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
