import { createLog } from '@millrace/platform';
import { Database } from '@millrace/store';
import { describe, expect, inject, it } from 'vitest';
import { millrace } from '../support/processes';
import { createDatabase, sql } from '../support/system';

const TABLES = "SELECT tablename FROM pg_tables WHERE schemaname = 'public' ORDER BY 1";

describe('a wrong start', () => {
  it.each([
    [['serve', '--prot', '1'], 2, 'Did you mean --port'],
    [['serve', '--port', 'eighty'], 2, 'port from 1'],
    [['serve', 'instance'], 2, 'instances'],
    [['serve', 'timers'], 2, '--nats'],
    [['serve', '--port', '0', '--database', 'localhost'], 2, 'postgres://'],
    [['replay'], 2, '--verify'],
    [['replay', '--verify', '--data', 'no-such-folder'], 1, 'no store'],
  ])('%j says what is wrong', async (args, code, words) => {
    expect(await millrace(args)).toMatchObject({ code, stderr: expect.stringContaining(words) });
  });

  it('names a database that refuses it, but not the password', async () => {
    const url = Object.assign(new URL(inject('postgresUrl')), { password: 'not-the-password' });
    const { code, stderr } = await millrace(['serve', '--port', '0', '--database', String(url)]);
    expect(code).toBe(1);
    expect(stderr).toContain(`Cannot use the database at ${url.host}`);
    expect(stderr).not.toContain('not-the-password');
  });

  it("leaves another program's database as it was", async () => {
    const url = await createDatabase();
    await sql(url, 'CREATE TABLE jobs (id integer); CREATE TABLE migrations (id integer)');

    const { code, stderr } = await millrace(['serve', '--port', '0', '--database', url]);

    expect(code).toBe(1);
    expect(stderr).toMatch(/"jobs" already exists.*a database of its own/);
    expect(await sql(url, TABLES)).toEqual([{ tablename: 'jobs' }, { tablename: 'migrations' }]);
  });

  it('does not work on a store that a later release has migrated', async () => {
    const url = await createDatabase();
    await (await Database.open({ url }, createLog('silent'))).close();
    await sql(
      url,
      "INSERT INTO millrace_migrations (timestamp, name) VALUES (1900000000000, 'Later1900000000000')",
    );

    for (const command of [
      ['serve', '--port', '0'],
      ['replay', '--rebuild'],
    ]) {
      expect(await millrace([...command, '--database', url])).toMatchObject({
        code: 1,
        stderr: expect.stringContaining(
          'a later release has changed its schema (Later1900000000000)',
        ),
      });
    }
  });
});
