import { execFile, type SpawnOptions } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import {
  chownSync,
  existsSync,
  mkdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import pg from 'pg';
import { freePort } from './ports';
import { isOpenToAll, postgresBinaries } from './postgres-binaries';
import { isAlive, Tethered } from './tether';

/** PostgreSQL refuses to run as root. */
const NOBODY = 65534;
const USER = 'millrace';
const STOP_WITHIN_MS = 30_000;

const SETTINGS = [
  'listen_addresses=127.0.0.1',
  'unix_socket_directories=',
  'max_connections=300',
  'shared_buffers=256MB',
  'max_wal_size=2GB',
  'autovacuum_naptime=10s',
  'random_page_cost=1.1',
  'jit=off',
  'log_min_error_statement=panic',
  // A container's /dev/shm is often too small for parallel queries.
  'max_parallel_workers_per_gather=0',
];

export interface LocalPostgres {
  url: string;
  /** Whether this start made the database. */
  isNew: boolean;
  readonly pid: number | undefined;
  stop(): Promise<void>;
}

/** Who runs the database of a data folder, and how it is reached. Only its owner can read this. */
interface Access {
  ownerPid: number;
  port: number;
  password: string;
}

/** The database of a data folder, if another Millrace is running it. */
export async function findRunningPostgres(
  folder: string,
): Promise<{ url: string; ownerPid: number } | undefined> {
  const access = readAccess(folder);
  if (!access || access.ownerPid === process.pid || !isAlive(access.ownerPid)) return undefined;
  const url = urlOf(access);
  return (await answers(url)) ? { url, ownerPid: access.ownerPid } : undefined;
}

/** A real PostgreSQL on loopback, with fsync, whose data is in `folder`. It restarts if it dies. */
export async function startPostgres(
  folder: string,
  onRestart?: (reason: string) => void,
): Promise<LocalPostgres> {
  const data = resolve(folder, 'postgres');
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  const isNew = !existsSync(data);
  if (!isNew) await waitUntilFree(data);
  const password = readAccess(folder)?.password ?? randomBytes(24).toString('hex');
  const access = { ownerPid: process.pid, port: await freePort(), password };
  writeAccess(folder, access);
  if (isNew) await initialise(data, password);

  let server = await launch(data, access);
  let isStopping = false;
  const supervising = (async () => {
    for (await server.exited; !isStopping; await server.exited) {
      onRestart?.(server.output);
      await sleep(1000);
      server = await waitUntilFree(data)
        .then(() => launch(data, access))
        .catch(() => server);
      if (isStopping) await server.stop();
    }
  })();
  return {
    url: urlOf(access),
    isNew,
    get pid() {
      return server.child.pid;
    },
    async stop() {
      isStopping = true;
      await server.stop();
      await supervising;
    },
  };
}

function readAccess(folder: string): Access | undefined {
  const file = join(folder, 'access.json');
  return existsSync(file) ? (JSON.parse(readFileSync(file, 'utf8')) as Access) : undefined;
}

function writeAccess(folder: string, access: Access): void {
  const file = join(folder, 'access.json');
  writeFileSync(`${file}.new`, JSON.stringify(access), { mode: 0o600, flush: true });
  renameSync(`${file}.new`, file);
}

function urlOf({ port, password }: Access): string {
  return `postgres://${USER}:${password}@127.0.0.1:${port}/postgres`;
}

async function answers(url: string): Promise<boolean> {
  const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: 3000 });
  client.on('error', () => undefined);
  const isUp = await client.connect().then(
    () => true,
    () => false,
  );
  await client.end();
  return isUp;
}

/** How to run one of PostgreSQL's programs on a data directory, as root too. */
function command(
  name: string,
  data: string,
): { program: string; dataPath: string; options: SpawnOptions } {
  const isRoot = process.getuid?.() === 0;
  const program = join(postgresBinaries(isRoot), name);
  const options = {
    cwd: data,
    env: { PATH: process.env.PATH, SystemRoot: process.env.SystemRoot, LC_ALL: 'C' },
  };
  if (!isRoot) return { program, dataPath: data, options };
  const { uid, gid } = statSync(data);
  // The working directory is entered before the user changes. By this name it stays reachable,
  // even under a home that only root may enter.
  const isClosed = process.platform === 'linux' && !isOpenToAll(dirname(data));
  return {
    program,
    dataPath: isClosed ? '/proc/self/cwd' : data,
    options: { ...options, uid, gid },
  };
}

/** Beside its place and then moved there, so that a kill leaves no half-made database. */
async function initialise(data: string, password: string): Promise<void> {
  const draft = `${data}.new`;
  rmSync(draft, { recursive: true, force: true });
  const staging = join(draft, 'data');
  mkdirSync(staging, { recursive: true, mode: 0o700 });
  writeFileSync(join(draft, 'password'), password, { mode: 0o600 });
  if (process.getuid?.() === 0) {
    for (const path of [draft, staging, join(draft, 'password')]) chownSync(path, NOBODY, NOBODY);
  }
  const { program, dataPath, options } = command('initdb', staging);
  const args = [
    '-D',
    dataPath,
    '-U',
    USER,
    '-A',
    'scram-sha-256',
    '--pwfile=../password',
    '-E',
    'UTF8',
    '--locale=C',
  ];
  await promisify(execFile)(program, args, options);
  renameSync(staging, data);
  rmSync(draft, { recursive: true });
}

/** After a kill -9 of Millrace its database is still shutting down, or has left its lock behind. */
async function waitUntilFree(data: string): Promise<void> {
  const lock = join(data, 'postmaster.pid');
  const deadline = Date.now() + STOP_WITHIN_MS;
  for (;;) {
    const pid = parseInt(readIfThere(lock));
    if (!pid || !isAlive(pid, 'postgres')) return rmSync(lock, { force: true });
    if (Date.now() > deadline)
      throw new Error(`Process ${pid} is running the database in ${data}. Stop it first.`);
    await sleep(50);
  }
}

function readIfThere(file: string): string {
  try {
    return readFileSync(file, 'utf8');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return '';
    throw error;
  }
}

async function launch(data: string, access: Access): Promise<Tethered> {
  const { program, dataPath, options } = command('postgres', data);
  const args = [
    '-D',
    dataPath,
    '-p',
    String(access.port),
    ...SETTINGS.flatMap((setting) => ['-c', setting]),
  ];
  const server = new Tethered(program, args, options);
  while (!(await answers(urlOf(access)))) {
    if (server.hasExited) throw new Error(`PostgreSQL did not start:\n${server.output.trim()}`);
    if (server.output.includes('password authentication failed')) {
      await server.stop();
      throw new Error(`The access.json beside ${data} is not that of this database. Restore it.`);
    }
    await sleep(25);
  }
  return server;
}
