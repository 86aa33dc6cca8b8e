import type { MigrationInterface, QueryRunner } from 'typeorm';

const ID = 'text COLLATE "C"';

const SHARED_VALUES = `
CREATE TABLE shared_values (
  stream_id ${ID} NOT NULL,
  hash ${ID} NOT NULL,
  org_id ${ID} NOT NULL,
  bytes integer NOT NULL,
  content text NOT NULL,
  PRIMARY KEY (stream_id, hash)
);
CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON shared_values
  FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();`;

// No column has a default, so that no existing row is rewritten.
const COLUMNS = `
ALTER TABLE definitions ADD COLUMN variable_names jsonb;
ALTER TABLE evaluations ADD COLUMN shared_variables text, ADD COLUMN bytes integer;`;

export class SharedValues1797814800000 implements MigrationInterface {
  readonly name = 'SharedValues1797814800000';

  async up(runner: QueryRunner): Promise<void> {
    for (const part of [SHARED_VALUES, COLUMNS]) await runner.query(part);
  }

  down(): Promise<void> {
    return Promise.reject(new Error('To go back to an earlier release, restore a backup.'));
  }
}
