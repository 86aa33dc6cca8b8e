import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { startPostgres } from '@millrace/embedded';
import type { TestProject } from 'vitest/node';
import { findNats, type NatsSource } from './nats-source';

declare module 'vitest' {
  interface ProvidedContext {
    postgresUrl: string;
    nats: NatsSource;
    scratch: string;
  }
}

/** One PostgreSQL for the whole run. Each system under test gets a database and a NATS of its own. */
export default async function setup(project: TestProject) {
  process.env.MILLRACE_BIN ??= resolve('dist/millrace.js');
  const nats = findNats();
  if (!nats) {
    const notice = 'There is no nats-server on PATH, no Docker and no package to unpack';
    if (process.env.CI) throw new Error(`${notice}, and CI must run the NATS tests.`);
    console.warn(`${notice}: the NATS tests are skipped.`);
  }
  const scratch = mkdtempSync(join(tmpdir(), 'millrace-test-'));
  const postgres = await startPostgres(join(scratch, 'data'));
  project.provide('postgresUrl', postgres.url);
  project.provide('nats', nats);
  project.provide('scratch', scratch);
  return async () => {
    await postgres.stop();
    // A shared system's NATS may still be writing, since it stops only after its worker.
    rmSync(scratch, { recursive: true, force: true, maxRetries: 10 });
  };
}
