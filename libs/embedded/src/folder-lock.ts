import { mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isAlive } from './supervised-process';

/**
 * Longer than any start takes. An older lock is stale, even if another process now has its holder's
 * pid.
 */
const STALE_MS = 60_000;

/**
 * Processes that start together on one data folder run one at a time, so that only one creates the
 * database.
 */
export async function withFolderLock<T>(folder: string, work: () => Promise<T>): Promise<T> {
  const lock = join(folder, 'starting.pid');
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  while (!tryLock(lock)) await sleep(50);
  try {
    return await work();
  } finally {
    rmSync(lock, { force: true });
  }
}

function tryLock(lock: string): boolean {
  try {
    if (statSync(lock, { throwIfNoEntry: false }) && isStale(lock)) rmSync(lock);
    writeFileSync(lock, String(process.pid), { flag: 'wx' });
    return true;
  } catch (error) {
    const isContended = ['EEXIST', 'ENOENT'].includes((error as NodeJS.ErrnoException).code ?? '');
    if (isContended) return false;
    throw error;
  }
}

function isStale(lock: string): boolean {
  const holder = Number(readFileSync(lock, 'utf8'));
  const isGone = holder > 0 && (holder === process.pid || !isAlive(holder));
  return isGone || Date.now() - statSync(lock).mtimeMs > STALE_MS;
}
