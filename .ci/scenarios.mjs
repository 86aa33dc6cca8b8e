// Runs folders of scenarios in memory, and then against each service as a process on real NATS.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { command, root } from '../scripts/ready.mjs';

const folders = process.argv.slice(2);

function passes(where, flags) {
  const args = [command, 'test', ...flags, ...folders];
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8' });
  console.log(`${where}: ${status === 0 ? stdout.trim().split('\n').at(-1) : stdout + stderr}`);
  return status === 0;
}

const inMemory = passes('memory', []);

// If the machine has no NATS, the tests have unpacked one there.
const PATH = [process.env.PATH, join(root, '.cache/nats/usr/sbin')].join(delimiter);
const data = mkdtempSync(join(tmpdir(), 'millrace-ci-'));
const cluster = spawn(
  process.execPath,
  [command, 'cluster', '--port', '0', '--data', data, '--log-level', 'warn'],
  {
    env: { ...process.env, PATH },
    stdio: ['ignore', 'pipe', 'inherit'],
  },
);
const exit = once(cluster, 'exit');
const [greeting] = await Promise.race([once(cluster.stdout, 'data'), exit]);
const [url] = /http:\S+/.exec(greeting) ?? [];
const live = url !== undefined && passes('live', ['--url', url]);
const audit = spawnSync(process.execPath, [command, 'replay', '--verify', '--data', data], {
  stdio: 'inherit',
});

cluster.kill();
await exit;
rmSync(data, { recursive: true });
process.exitCode = inMemory && live && audit.status === 0 ? 0 : 1;
