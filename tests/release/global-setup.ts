import { mkdtempSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TestProject } from 'vitest/node';

/** Not a hook, which has a time limit: removing three installations from a busy disk is slow. */
export default function setup(project: TestProject) {
  const scratch = mkdtempSync(join(tmpdir(), 'millrace-release-'));
  project.provide('scratch', scratch);
  return () => rm(scratch, { recursive: true, force: true });
}
