import { spawn, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { keepEnd } from '@millrace/text';
import { isAlive } from '../supervised-process';

const LOG_FILE = 'server.log';
const KEPT_OUTPUT = 4000;
const CHECK_MS = 200;
/** Recovery after a crash can take long. */
const START_WITHIN_S = 3600;

/** Windows ends a program with this status if a library that it needs is missing. */
const DLL_NOT_FOUND = 0xc0000135;

export interface PostgresCommand {
  program: string;
  dataPath: string;
  options: SpawnOptions;
}

export interface PostgresServer {
  readonly pid: number | undefined;
  readonly exited: Promise<void>;
  readonly hasExited: boolean;
  /** The end of its log. */
  readonly output: string;
  stop(): Promise<void>;
}

/** Explains an exit code of a program that could not start, and so wrote nothing. */
export function explainExitCode(code: unknown): string | undefined {
  if (typeof code !== 'number' || code >>> 0 !== DLL_NOT_FOUND) return undefined;
  return (
    'PostgreSQL needs a library that is not installed, most likely VCRUNTIME140.dll. ' +
    'Install the Microsoft Visual C++ Redistributable for x64, or give --database.'
  );
}

/**
 * Starts the server through pg_ctl. On Windows, postgres.exe refuses to run for an administrator,
 * and pg_ctl gives up those rights for it. The server is then not a child, so its end is polled for.
 */
export async function startWithPgCtl(
  pgCtl: PostgresCommand,
  data: string,
  args: string[],
): Promise<PostgresServer> {
  const log = join(data, LOG_FILE);
  rmSync(log, { force: true });
  const wait = ['-w', '-t', String(START_WITHIN_S)];
  const code = await run(pgCtl, ['start', ...wait, '-l', LOG_FILE, '-o', args.join(' ')]);
  const pid = readServerPid(data);
  if (code !== 0 || !pid) {
    const reason = explainExitCode(code) ?? keepEnd(readIfThere(log), KEPT_OUTPUT).trim();
    throw new Error(`PostgreSQL did not start:\n${reason}`);
  }
  const exited = (async () => {
    while (isAlive(pid)) await sleep(CHECK_MS);
  })();
  return {
    pid,
    exited,
    get hasExited() {
      return !isAlive(pid);
    },
    get output() {
      return keepEnd(readIfThere(log), KEPT_OUTPUT);
    },
    async stop() {
      await stopWithPgCtl(pgCtl);
      await exited;
    },
  };
}

/** Does nothing if no server runs on the folder. */
export async function stopWithPgCtl(pgCtl: PostgresCommand): Promise<void> {
  await run(pgCtl, ['stop', '-w', '-m', 'fast']);
}

/** The process in the folder's lock file, which may have died. NaN without the file. */
export function readServerPid(data: string): number {
  return parseInt(readIfThere(join(data, 'postmaster.pid')));
}

/** It gets no pipes, because the server would inherit them and keep them open. */
async function run(
  { program, dataPath, options }: PostgresCommand,
  args: string[],
): Promise<unknown> {
  // Detached, so that Ctrl-C reaches Millrace alone, which finishes its work first.
  const own: SpawnOptions = { stdio: 'ignore', detached: true, windowsHide: true };
  const [code] = await once(
    spawn(program, [...args, '-D', dataPath], { ...options, ...own }),
    'exit',
  );
  return code;
}

function readIfThere(file: string): string {
  try {
    return readFileSync(file, 'utf8');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return '';
    throw error;
  }
}
