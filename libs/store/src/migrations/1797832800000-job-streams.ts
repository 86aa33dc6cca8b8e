import type { MigrationInterface, QueryRunner } from 'typeorm';

const JOBS = `
ALTER TABLE jobs
  ADD COLUMN priority bigint NOT NULL DEFAULT 0,
  ADD COLUMN expired_locks integer NOT NULL DEFAULT 0,
  ADD COLUMN job_stream_id text COLLATE "C";
DROP INDEX jobs_available;
CREATE INDEX jobs_available ON jobs (org_id, topic, priority DESC, available_at, seq);`;

// The error is a unique violation, so the writer reads the stream and decides again.
const CLAIMS = `
CREATE FUNCTION refuse_claim(job_id text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  RAISE EXCEPTION 'The job % is held by another worker, or is in quarantine', job_id
    USING ERRCODE = 'unique_violation';
END $$;`;

export class JobStreams1797832800000 implements MigrationInterface {
  readonly name = 'JobStreams1797832800000';

  async up(runner: QueryRunner): Promise<void> {
    for (const part of [JOBS, CLAIMS]) await runner.query(part);
  }

  down(): Promise<void> {
    return Promise.reject(new Error('To go back to an earlier release, restore a backup.'));
  }
}
