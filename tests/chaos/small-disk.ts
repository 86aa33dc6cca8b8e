import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { appendFile, mkdir, rm } from 'node:fs/promises';
import { join } from 'node:path';

/** Room for two copies of the database of one round. */
const SIZE = '768m';

/** It unmounts when our end of its pipe closes, so also when the test is killed. */
const UNMOUNT_AT_END = 'read _; umount -l "$0"';

/** A file system in memory, which can be filled without harm to the machine. */
export interface SmallDisk {
  fill(): Promise<void>;
  free(): Promise<void>;
  unmount(): Promise<void>;
}

/** Undefined if this user or this system cannot mount one. The folder exists in either case. */
export async function mountSmallDisk(folder: string): Promise<SmallDisk | undefined> {
  await mkdir(folder, { recursive: true });
  const args = ['-t', 'tmpfs', '-o', `size=${SIZE},mode=0755`, 'tmpfs', folder];
  if (process.platform !== 'linux' || spawnSync('mount', args).status !== 0) return undefined;
  const watcher = spawn('/bin/sh', ['-c', UNMOUNT_AT_END, folder], {
    detached: true,
    stdio: ['pipe', 'ignore', 'inherit'],
  });
  const unmounted = once(watcher, 'exit');
  const filler = join(folder, 'filler');

  return {
    async fill() {
      const block = Buffer.alloc(16 * 2 ** 20);
      try {
        // The last write takes what room there is before it fails.
        for (;;) await appendFile(filler, block);
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'ENOSPC') throw error;
      }
    },
    free: () => rm(filler),
    async unmount() {
      watcher.stdin.end();
      const [code] = await unmounted;
      if (code !== 0) throw new Error(`${folder} could not be unmounted.`);
    },
  };
}
