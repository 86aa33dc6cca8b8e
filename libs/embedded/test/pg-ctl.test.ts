import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { postgresAnswers, startPostgres } from '../src';
import { readAccess, writeAccess } from '../src/postgres/access';
import { explainExitCode } from '../src/postgres/pg-ctl';
import { launch } from '../src/postgres/programs';

// This is how the database is run on Windows. The commands are the same on other systems.
it('starts the database with pg_ctl, restarts it, and takes it over from a killed owner', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'millrace-pg-ctl-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const reasons: string[] = [];
  const first = await startPostgres(folder, (reason) => reasons.push(reason), true);
  onTestFinished(() => first.stop());
  const { pid } = first;
  process.kill(pid!, 'SIGQUIT');
  await expect.poll(() => first.pid, { timeout: 30_000 }).not.toBe(pid);
  expect(reasons).toEqual([expect.stringContaining('shutdown')]);
  expect(await postgresAnswers(first.url)).toBe(true);
  await first.stop();
  expect(await postgresAnswers(first.url)).toBe(false);

  const access = readAccess(folder)!;
  const orphan = await launch(join(folder, 'postgres'), access, true);
  onTestFinished(() => orphan.stop());
  writeAccess(folder, { ...access, ownerPid: spawnSync(process.execPath, ['-v']).pid });
  const second = await startPostgres(folder, undefined, true);
  onTestFinished(() => second.stop());
  expect([orphan.hasExited, await postgresAnswers(second.url)]).toEqual([true, true]);
}, 120_000);

it.each([3221225781, -1073741515])(
  'names the library that is missing at the exit code %i',
  (code) => {
    expect(explainExitCode(code)).toContain('VCRUNTIME140.dll');
  },
);
