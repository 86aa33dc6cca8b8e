import { execFile } from 'node:child_process';
import { chown, mkdir, readdir, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import pg from 'pg';

const LEFT_OUT = ['pg_wal', 'postmaster.pid', 'postmaster.opts', 'postgresql.auto.conf'];

/**
 * Copies a running server's data folder and the WAL that makes the copy consistent. The embedded
 * PostgreSQL has no pg_basebackup.
 */
export async function takeBaseBackup(url: string, data: string, target: string): Promise<void> {
  const { uid, gid } = await stat(data);
  const own = (path: string) => chown(path, uid, gid);
  const wal = join(target, 'pg_wal');
  for (const folder of [target, wal]) await mkdir(folder, { mode: 0o700 }).then(() => own(folder));

  const client = new pg.Client({ connectionString: url });
  // A lost connection also fails the query. Without a listener, the event would be an uncaught error.
  client.on('error', () => undefined);
  await client.connect();
  try {
    const one = async (text: string) => (await client.query(text)).rows[0];
    const { first } = await one("SELECT pg_walfile_name(pg_backup_start('test', true)) AS first");
    await copy(data, target, (name) => !LEFT_OUT.includes(name));
    const { last, labelfile } = await one(
      'SELECT pg_walfile_name(lsn) AS last, labelfile FROM pg_backup_stop(false)',
    );
    const isNeeded = (name: string) => name.endsWith('.history') || (name >= first && name <= last);
    await copy(join(data, 'pg_wal'), wal, isNeeded);
    await writeFile(join(target, 'backup_label'), labelfile);
    await own(join(target, 'backup_label'));
  } finally {
    await client.end();
  }
}

async function copy(from: string, to: string, isWanted: (name: string) => boolean): Promise<void> {
  const paths = (await readdir(from)).filter(isWanted).map((name) => join(from, name));
  const env = { PATH: process.env.PATH, LC_ALL: 'C' };
  await promisify(execFile)('cp', ['-Rp', ...paths, to], { env }).catch((error) => {
    // The server may remove a file meanwhile, and the WAL says so.
    const lines: string[] = error.stderr.trim().split('\n');
    if (!lines.every((line) => line.includes('No such file'))) throw error;
  });
}
