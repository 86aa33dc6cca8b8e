import type { MigrationInterface, QueryRunner } from 'typeorm';

// A constant default rewrites no row. A finished message counts as delivered unless it was
// dropped, because nothing tells whether a buffered one was taken or expired.
const UP = `
ALTER TABLE definitions ADD COLUMN message_group text COLLATE "C" NOT NULL DEFAULT '';
CREATE INDEX definitions_message_group ON definitions (org_id) WHERE message_group <> '';
ALTER TABLE start_triggers ADD COLUMN is_one_per_key boolean NOT NULL DEFAULT false;
ALTER TABLE messages ADD COLUMN served text[] NOT NULL DEFAULT '{""}',
  ADD COLUMN queued text[] NOT NULL DEFAULT '{}';
ALTER TABLE messages ALTER COLUMN served SET DEFAULT '{}';
UPDATE messages SET served = '{}'
WHERE stage <> 'done' OR outcome = 'dropped' AND sender_id IS NOT NULL;`;

const DOWN = `
ALTER TABLE messages DROP COLUMN served, DROP COLUMN queued;
ALTER TABLE start_triggers DROP COLUMN is_one_per_key;
ALTER TABLE definitions DROP COLUMN message_group;`;

export class RecipientGroups1797836400000 implements MigrationInterface {
  readonly name = 'RecipientGroups1797836400000';

  async up(runner: QueryRunner): Promise<void> {
    await runner.query(UP);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(DOWN);
  }
}
