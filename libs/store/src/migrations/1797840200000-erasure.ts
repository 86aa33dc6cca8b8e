import type { MigrationInterface, QueryRunner } from 'typeorm';

const ID = 'text COLLATE "C"';

const TABLES = `
CREATE TABLE erasures (
  id ${ID} PRIMARY KEY,
  org_id ${ID} NOT NULL,
  erased_at bigint NOT NULL,
  stored_at timestamptz NOT NULL DEFAULT now(),
  version integer NOT NULL,
  is_partial boolean NOT NULL,
  needs_second_pass boolean NOT NULL,
  actor text NOT NULL,
  request_id text,
  reason text,
  feed_positions bigint[]
);
CREATE INDEX erasures_feed ON erasures (id) WHERE feed_positions IS NOT NULL;
CREATE INDEX erasures_second_pass ON erasures (stored_at) WHERE needs_second_pass;
CREATE INDEX erasures_expiring ON erasures (stored_at) WHERE actor = 'retention' AND NOT is_partial;

CREATE TABLE retention (
  org_id ${ID} PRIMARY KEY REFERENCES orgs,
  policy text NOT NULL,
  actor text NOT NULL,
  changed_at timestamptz NOT NULL DEFAULT now()
);

CREATE TABLE checkpoints (
  number bigint PRIMARY KEY,
  position bigint NOT NULL,
  signed_at bigint NOT NULL,
  kind text NOT NULL,
  heads text NOT NULL,
  digest text NOT NULL,
  public_key text NOT NULL,
  signature text NOT NULL
);`;

// Few rows match these conditions, so ordinary commands write to neither index. The first condition
// is repeated in `libs/erasure/src/remove-copies.ts`.
const INDEXES = `
CREATE INDEX receipts_with_values ON receipts (stored_at)
  WHERE answer LIKE '%"variables":%' OR answer LIKE '%"details":"%' OR answer LIKE '%"ok":false%';
CREATE INDEX messages_publisher ON messages (actor) WHERE actor LIKE 'instance:%';`;

const ERASING = `current_setting('millrace.erasing', true) = 'on'`;

// A transaction that declares itself an erasure may delete rows, and only those of a stream that has
// a tombstone. Updates and truncations are refused as before.
const GUARD = `
CREATE FUNCTION refuse_change_unless_erasing() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  IF TG_OP = 'DELETE' AND ${ERASING} THEN
    RETURN NULL;
  END IF;
  RAISE EXCEPTION 'The table % is append-only', TG_TABLE_NAME USING ERRCODE = 'restrict_violation';
END $$;

CREATE FUNCTION require_tombstone() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
  is_missing boolean;
BEGIN
  EXECUTE format('SELECT EXISTS (SELECT FROM (SELECT DISTINCT %I AS id FROM removed) AS owners
    WHERE (SELECT true FROM erasures WHERE id = owners.id) IS NULL)', TG_ARGV[0]) INTO is_missing;
  IF is_missing THEN
    RAISE EXCEPTION 'The table % is append-only, except for streams that have a tombstone',
      TG_TABLE_NAME USING ERRCODE = 'restrict_violation';
  END IF;
  RETURN NULL;
END $$;`;

const OWNER_COLUMNS = {
  log: 'stream_id',
  salvaged_log: 'stream_id',
  salvaged_outbox: 'stream_id',
  shared_values: 'stream_id',
  evaluations: 'instance_id',
};

const TRIGGERS = Object.entries(OWNER_COLUMNS).map(
  ([table, owner]) => `
CREATE OR REPLACE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON ${table}
  FOR EACH STATEMENT EXECUTE FUNCTION refuse_change_unless_erasing();
CREATE TRIGGER erased_only AFTER DELETE ON ${table} REFERENCING OLD TABLE AS removed
  FOR EACH STATEMENT WHEN (${ERASING}) EXECUTE FUNCTION require_tombstone('${owner}');`,
);

export class Erasure1797840200000 implements MigrationInterface {
  readonly name = 'Erasure1797840200000';

  async up(runner: QueryRunner): Promise<void> {
    for (const part of [TABLES, INDEXES, GUARD, ...TRIGGERS]) await runner.query(part);
  }

  down(): Promise<void> {
    return Promise.reject(new Error('To go back to an earlier release, restore a backup.'));
  }
}
