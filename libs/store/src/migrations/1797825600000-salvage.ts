import type { MigrationInterface, QueryRunner } from 'typeorm';

const ID = 'text COLLATE "C"';

// A stream can be salvaged more than once, so a version does not identify a record here.
const TABLES = `
CREATE TABLE salvaged_log (
  salvaged_at timestamptz NOT NULL DEFAULT now(),
  position bigint NOT NULL,
  at bigint NOT NULL,
  seq bigint NOT NULL,
  first_version integer NOT NULL,
  last_version integer NOT NULL,
  stream_id ${ID} NOT NULL,
  org_id ${ID} NOT NULL,
  actor text NOT NULL,
  request_id text,
  hash text NOT NULL,
  events json NOT NULL,
  PRIMARY KEY (stream_id, salvaged_at, first_version)
);
CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON salvaged_log
  FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TABLE salvaged_outbox (
  salvaged_at timestamptz NOT NULL DEFAULT now(),
  stream_id ${ID} NOT NULL,
  seq bigint NOT NULL,
  id ${ID} NOT NULL,
  org_id ${ID} NOT NULL,
  actor text NOT NULL,
  request_id text,
  content text NOT NULL,
  PRIMARY KEY (stream_id, salvaged_at, seq)
);
CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON salvaged_outbox
  FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();`;

export class Salvage1797825600000 implements MigrationInterface {
  readonly name = 'Salvage1797825600000';

  async up(runner: QueryRunner): Promise<void> {
    await runner.query(TABLES);
  }

  down(): Promise<void> {
    return Promise.reject(new Error('To go back to an earlier release, restore a backup.'));
  }
}
