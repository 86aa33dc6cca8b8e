import type { MigrationInterface, QueryRunner } from 'typeorm';

export class Retirement1797847400000 implements MigrationInterface {
  readonly name = 'Retirement1797847400000';

  async up(runner: QueryRunner): Promise<void> {
    await runner.query(
      'ALTER TABLE definitions ADD COLUMN retired_at bigint, ADD COLUMN retired_by text',
    );
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('ALTER TABLE definitions DROP COLUMN retired_at, DROP COLUMN retired_by');
  }
}
