import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { findNatsServer } from '@millrace/embedded';

/** Where the tests get a real NATS from. */
export type NatsSource = { program: string } | { image: string } | null;

const CACHE = resolve('.cache/nats');
const UNPACKED = join(CACHE, 'usr/sbin/nats-server');

export function findNats(): NatsSource {
  const program = findNatsServer() ?? (existsSync(UNPACKED) ? UNPACKED : undefined);
  if (program) return { program };
  if (spawnSync('docker', ['info'], { stdio: 'ignore', timeout: 10_000 }).status === 0) {
    return { image: 'nats:2.10-alpine' };
  }
  try {
    return { program: unpackDistributionPackage() };
  } catch {
    return null;
  }
}

/** With package lists of its own, so that it needs no root and changes nothing on the machine. */
function unpackDistributionPackage(): string {
  const lists = join(CACHE, 'lists');
  mkdirSync(join(lists, 'partial'), { recursive: true });
  const own = ['-qq', '-o', `Dir::State::Lists=${lists}`, '-o', `Dir::Cache=${CACHE}`];
  const run = (program: string, args: string[]) =>
    execFileSync(program, args, { cwd: CACHE, stdio: 'ignore', timeout: 180_000 });
  // One repository that cannot be reached need not matter.
  spawnSync('apt-get', [...own, 'update'], { stdio: 'ignore', timeout: 180_000 });
  run('apt-get', [...own, 'download', 'nats-server']);
  run('dpkg', ['-x', readdirSync(CACHE).find((name) => name.endsWith('.deb'))!, '.']);
  run(UNPACKED, ['--version']);
  return UNPACKED;
}
