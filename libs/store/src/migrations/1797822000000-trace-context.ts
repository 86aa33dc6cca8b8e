import type { MigrationInterface, QueryRunner } from 'typeorm';

// No column has a default, so that no existing row is rewritten.
const COLUMNS = `
ALTER TABLE jobs ADD COLUMN traceparent text;
ALTER TABLE outbox ADD COLUMN traceparent text;
ALTER TABLE messages ADD COLUMN traceparent text;`;

export class TraceContext1797822000000 implements MigrationInterface {
  readonly name = 'TraceContext1797822000000';

  async up(runner: QueryRunner): Promise<void> {
    await runner.query(COLUMNS);
  }

  async down(runner: QueryRunner): Promise<void> {
    for (const table of ['jobs', 'outbox', 'messages']) {
      await runner.query(`ALTER TABLE ${table} DROP COLUMN traceparent`);
    }
  }
}
