import type { MigrationInterface, QueryRunner } from 'typeorm';

// A constant default rewrites no row. What was stored before keeps the rules that it had.
const COLUMNS = `
ALTER TABLE definitions ADD COLUMN dialect text NOT NULL DEFAULT 'millrace';
ALTER TABLE resources ADD COLUMN dialect text NOT NULL DEFAULT 'millrace';`;

export class Dialects1797829200000 implements MigrationInterface {
  readonly name = 'Dialects1797829200000';

  async up(runner: QueryRunner): Promise<void> {
    await runner.query(COLUMNS);
  }

  async down(runner: QueryRunner): Promise<void> {
    for (const table of ['definitions', 'resources']) {
      await runner.query(`ALTER TABLE ${table} DROP COLUMN dialect`);
    }
  }
}
