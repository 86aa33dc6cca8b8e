import type { MigrationInterface, QueryRunner } from 'typeorm';

// `date_id` is built as `planStartTriggers` builds it.
const UP = `
ALTER TABLE start_triggers ADD COLUMN date_id text COLLATE "C";
CREATE TABLE fired_dates (
  org_id text COLLATE "C" NOT NULL,
  id text COLLATE "C" NOT NULL,
  PRIMARY KEY (org_id, id)
);
UPDATE start_triggers SET date_id = dates.date_id
FROM (
  SELECT id, at || '/' || row_number() OVER (PARTITION BY definition_id, at ORDER BY seq) || '/'
    || (SELECT key FROM definitions WHERE definitions.id = definition_id) AS date_id
  FROM (SELECT *, schedule::jsonb ->> 'at' AS at FROM start_triggers) AS timers
  WHERE at IS NOT NULL) AS dates
WHERE dates.id = start_triggers.id;
INSERT INTO fired_dates
SELECT org_id, date_id FROM start_triggers JOIN schedules ON trigger_id = id
WHERE date_id IS NOT NULL ON CONFLICT DO NOTHING;`;

export class FiredDates1797843800000 implements MigrationInterface {
  readonly name = 'FiredDates1797843800000';

  async up(runner: QueryRunner): Promise<void> {
    await runner.query(UP);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE fired_dates; ALTER TABLE start_triggers DROP COLUMN date_id');
  }
}
