import type { MigrationInterface, QueryRunner } from 'typeorm';

const ID = 'text COLLATE "C"';

// The tables start empty. The history service fills them from the log while work goes on.
const TABLES = `
CREATE TABLE history_cursor (
  is_only_row boolean PRIMARY KEY DEFAULT true CHECK (is_only_row),
  position bigint NOT NULL,
  revision bigint NOT NULL
);
INSERT INTO history_cursor (position, revision) VALUES (0, 0);

CREATE TABLE history_streams (
  id ${ID} PRIMARY KEY,
  version integer NOT NULL,
  has_large_variables boolean NOT NULL,
  terms integer[] NOT NULL,
  variables jsonb NOT NULL,
  element_ids jsonb,
  open_elements json,
  ended json NOT NULL
);
CREATE INDEX history_streams_terms ON history_streams USING gin (terms)
  WITH (gin_pending_list_limit = 1024);

CREATE TABLE history_variables (
  id ${ID} NOT NULL,
  name ${ID} NOT NULL,
  value jsonb NOT NULL,
  PRIMARY KEY (id, name)
);

CREATE TABLE history_parts (
  id ${ID} NOT NULL,
  part integer NOT NULL,
  ended json NOT NULL,
  PRIMARY KEY (id, part)
);

CREATE TABLE history_pending (
  id ${ID} PRIMARY KEY,
  org_id ${ID} NOT NULL,
  since timestamptz NOT NULL DEFAULT now()
);`;

// The positions are those of the tuples in `libs/read-models/src/fold/entries.ts`.
const ENTRIES = `(SELECT id, ended FROM history_streams UNION ALL SELECT id, ended FROM history_parts)
  AS parts`;

const WORK = `id || '.' || (entry ->> 0) AS id, id AS stream_id, entry ->> 1 AS element_id,
  (entry ->> 2)::bigint AS created_at,
  (entry ->> 2)::bigint + (entry ->> 3)::bigint AS ended_at,
  entry ->> 4 AS outcome, entry ->> 5 AS ended_by`;

const VIEWS = `
CREATE VIEW history_elements AS
SELECT id AS instance_id, (entry ->> 0)::integer AS token, entry ->> 1 AS element_id,
  (entry ->> 2)::integer AS scope, (entry ->> 3)::bigint AS started_at,
  (entry ->> 3)::bigint + (entry ->> 4)::bigint AS ended_at,
  coalesce(entry ->> 5, 'active') AS outcome
FROM (SELECT id, ended -> 'elements' AS entries FROM ${ENTRIES}
    UNION ALL SELECT id, open_elements FROM history_streams) AS lists,
  json_array_elements(entries) AS entry;

CREATE VIEW history_jobs AS
SELECT ${WORK}, entry ->> 6 AS topic, (entry ->> 7)::bigint AS retries,
  entry ->> 8 AS error_message
FROM ${ENTRIES}, json_array_elements(ended -> 'jobs') AS entry;

CREATE VIEW history_tasks AS
SELECT ${WORK}, entry ->> 6 AS name, entry ->> 7 AS assignee, (entry ->> 8)::bigint AS assigned_at
FROM ${ENTRIES}, json_array_elements(ended -> 'tasks') AS entry;

CREATE VIEW history_incidents AS
SELECT ${WORK}, entry ->> 6 AS code, entry ->> 7 AS message
FROM ${ENTRIES}, json_array_elements(ended -> 'incidents') AS entry;`;

const INSTANT = String.raw`
CREATE FUNCTION instant_or_null(given text) RETURNS timestamptz LANGUAGE plpgsql STABLE STRICT AS $$
BEGIN
  IF given !~ '^\d{4}-\d\d-\d\dT[\d:.]+(Z|[+-][\d:]+)$' THEN
    RETURN NULL;
  END IF;
  BEGIN
    RETURN given::timestamptz;
  EXCEPTION WHEN data_exception THEN
    RETURN NULL;
  END;
END $$;`;

export class ReadModels1797840000000 implements MigrationInterface {
  readonly name = 'ReadModels1797840000000';

  async up(runner: QueryRunner): Promise<void> {
    for (const part of [TABLES, VIEWS, INSTANT]) await runner.query(part);
  }

  down(): Promise<void> {
    return Promise.reject(new Error('To go back to an earlier release, restore a backup.'));
  }
}
