import { execFile } from 'node:child_process';
import { chownSync, mkdirSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { SupervisedProcess } from '../supervised-process';
import { type Access, answers, urlOf, USER } from './access';
import { isOpenToAll, postgresBinaries } from './binaries';
import {
  explainExitCode,
  type PostgresCommand,
  type PostgresServer,
  startWithPgCtl,
} from './pg-ctl';

/** PostgreSQL refuses to run as root. */
const NOBODY = 65534;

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

/**
 * Creates the database in a temporary folder and then moves it, so that a kill leaves no half-made
 * database.
 */
export async function initialise(
  data: string,
  password: string,
  moreArgs: string[] = [],
): Promise<void> {
  const temporary = `${data}.new`;
  rmSync(temporary, { recursive: true, force: true });
  const staging = join(temporary, 'data');
  mkdirSync(staging, { recursive: true, mode: 0o700 });
  writeFileSync(join(temporary, 'password'), password, { mode: 0o600 });
  if (process.getuid?.() === 0) {
    for (const path of [temporary, staging, join(temporary, 'password')]) {
      chownSync(path, NOBODY, NOBODY);
    }
  }
  const { program, dataPath, options } = postgresCommand('initdb', staging);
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
    ...moreArgs,
  ];
  await promisify(execFile)(program, args, options).catch((error: Error & { code?: unknown }) => {
    const reason = explainExitCode(error.code);
    throw reason ? new Error(reason) : error;
  });
  renameSync(staging, data);
  rmSync(temporary, { recursive: true });
}

export async function launch(
  data: string,
  access: Access,
  usesPgCtl: boolean,
): Promise<PostgresServer> {
  const args = ['-p', String(access.port), ...SETTINGS.flatMap((setting) => ['-c', setting])];
  const command = postgresCommand(usesPgCtl ? 'pg_ctl' : 'postgres', data);
  const server = usesPgCtl
    ? await startWithPgCtl(command, data, args)
    : new SupervisedProcess(command.program, ['-D', command.dataPath, ...args], command.options);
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

/** How to run one of PostgreSQL's programs on a data directory, as root too. */
export function postgresCommand(name: string, data: string): PostgresCommand {
  const isRoot = process.getuid?.() === 0;
  const program = join(postgresBinaries(isRoot), name);
  const { PATH, SystemRoot, COMSPEC } = process.env;
  const options = {
    cwd: data,
    env: { PATH, SystemRoot, COMSPEC, LC_ALL: 'C' },
  };
  if (!isRoot) return { program, dataPath: data, options };
  const { uid, gid } = statSync(data);
  // The working directory is entered before the user changes. Through /proc/self/cwd it stays
  // reachable, even under a home folder that only root may enter.
  const isClosed = process.platform === 'linux' && !isOpenToAll(dirname(data));
  return {
    program,
    dataPath: isClosed ? '/proc/self/cwd' : data,
    options: { ...options, uid, gid },
  };
}
