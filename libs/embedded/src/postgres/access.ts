import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import pg from 'pg';
import { isAlive } from '../supervised-process';

export const USER = 'millrace';

/**
 * Which process runs the database of a data folder, and how to connect. Only the file's owner can
 * read it.
 */
export interface Access {
  /** 0 after the owner has stopped the database. */
  ownerPid: number;
  port: number;
  password: string;
}

export function readAccess(folder: string): Access | undefined {
  const file = join(folder, 'access.json');
  return existsSync(file) ? (JSON.parse(readFileSync(file, 'utf8')) as Access) : undefined;
}

/** Whether another process runs the folder's database, or is starting it again. */
export function hasOtherOwner(folder: string): boolean {
  const owner = readAccess(folder)?.ownerPid;
  return !!owner && owner !== process.pid && isAlive(owner);
}

export function writeAccess(folder: string, access: Access): void {
  const file = join(folder, 'access.json');
  writeFileSync(`${file}.new`, JSON.stringify(access), { mode: 0o600, flush: true });
  renameSync(`${file}.new`, file);
}

export function urlOf({ port, password }: Access): string {
  return `postgres://${USER}:${password}@127.0.0.1:${port}/postgres`;
}

export async function answers(url: string): Promise<boolean> {
  const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: 3000 });
  client.on('error', () => undefined);
  const isUp = await client.connect().then(
    () => true,
    () => false,
  );
  await client.end();
  return isUp;
}
