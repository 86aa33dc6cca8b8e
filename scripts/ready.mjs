// What `npm start` and `npm test` do first. It needs no package, since none may be installed yet.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = dirname(dirname(fileURLToPath(import.meta.url)));
export const command = join(root, 'dist', 'millrace.js');

const SOURCES = ['apps', 'libs', 'modeler', 'scripts'];

export function run(program, args, cwd = root) {
  const shell = process.platform === 'win32' && program === 'npm';
  const { status, error } = spawnSync(program, args, { cwd, stdio: 'inherit', shell });
  if (error) console.error(`Cannot run ${program}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

export function runVitest(args) {
  run(process.execPath, [join(root, 'node_modules/vitest/vitest.mjs'), 'run', ...args]);
}

/** Installs what the folder's lock file names, unless that very lock file was installed. */
export function install(folder = root) {
  const lock = createHash('sha256')
    .update(readFileSync(join(folder, 'package-lock.json')))
    .digest('hex');
  const stamp = join(folder, 'node_modules', '.millrace-lock');
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === lock) return;
  console.error('Installing packages…');
  // No package needs its install script, and so no usage reporter runs either.
  const flags = [
    '--include=dev',
    '--ignore-scripts',
    '--no-audit',
    '--no-fund',
    '--loglevel=error',
  ];
  run('npm', ['install', '--no-save', ...flags], folder);
  writeFileSync(stamp, lock);
}

export function build() {
  const builtAt = existsSync(command) ? statSync(command).mtimeMs : 0;
  const files = SOURCES.flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true }).map((name) => join(folder, name)),
  );
  const isNewer = (file) => statSync(join(root, file)).mtimeMs > builtAt;
  if (![...files, 'package-lock.json'].some(isNewer)) return;
  console.error('Building…');
  run(process.execPath, [join(root, 'scripts', 'build.mjs')]);
}

export function getReady() {
  const [major, minor] = process.versions.node.split('.').map(Number);
  if (major < 20 || (major === 20 && minor < 19)) {
    console.error(`Millrace needs Node 20.19 or later, and this is ${process.version}.`);
    process.exit(1);
  }
  install();
  build();
}
