import { type ChildProcess, spawn, type SpawnOptions } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { keepEnd } from '@millrace/text';

/**
 * A background shell reads a pipe from this process, and interrupts the server when the pipe
 * closes.
 */
const WATCHED = `exec 3<&0
( ( read _ <&3; kill -INT $$ ) >/dev/null 2>&1 & )
exec "$@" 3<&- </dev/null`;

const KEPT_OUTPUT = 4000;

/**
 * A server that cannot outlive this process, even after kill -9. It has a process group of its own,
 * so that Ctrl-C reaches us alone and we can finish our work before we stop it.
 */
export class SupervisedProcess {
  readonly child: ChildProcess;
  readonly exited: Promise<void>;
  hasExited = false;
  /** The end of what it wrote to standard error. */
  output = '';

  constructor(program: string, args: string[], options: SpawnOptions = {}) {
    const common: SpawnOptions = { ...options, stdio: ['pipe', 'ignore', 'pipe'] };
    this.child =
      process.platform === 'win32'
        ? spawn(program, args, common)
        : spawn('/bin/sh', ['-c', WATCHED, 'sh', program, ...args], { ...common, detached: true });
    this.child.stderr
      ?.setEncoding('utf8')
      .on('data', (chunk) => (this.output = keepEnd(this.output + chunk, KEPT_OUTPUT)));
    this.exited = new Promise<void>((resolve) => {
      this.child.once('exit', () => resolve());
      this.child.once('error', (error) => {
        this.output += error.message;
        resolve();
      });
    }).then(() => void (this.hasExited = true));
  }

  get pid(): number | undefined {
    return this.child.pid;
  }

  async stop(): Promise<void> {
    this.child.kill('SIGINT');
    await this.exited;
  }
}

/** A zombie counts as dead, because a container may have no process that reaps it. */
export function isAlive(pid: number, name?: string): boolean {
  if (process.platform === 'linux') {
    try {
      const [, command, state] =
        /\((.*)\) (\w)/s.exec(readFileSync(`/proc/${pid}/stat`, 'utf8')) ?? [];
      return state !== 'Z' && (name ?? command) === command;
    } catch {
      return false;
    }
  }
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}
