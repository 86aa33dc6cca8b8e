import { type ChildProcess, execFile, fork } from 'node:child_process';
import { once } from 'node:events';
import { resolve } from 'node:path';

export type Env = Record<string, string | undefined>;

export const bin = resolve(process.env.MILLRACE_BIN ?? 'dist/millrace.js');

/** The machine's environment, without the settings of whoever runs the tests. */
export function cleanEnv(env: Env = {}): Env {
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('MILLRACE_'));
  return { ...Object.fromEntries(inherited), ...env };
}

/** Runs the built command to its end. */
export function millrace(
  args: string[],
  env?: Env,
  cwd?: string,
): Promise<{ code: number; stdout: string; stderr: string }> {
  return new Promise((done) => {
    const options = { env: cleanEnv(env), cwd, maxBuffer: 2 ** 28 };
    execFile(process.execPath, [bin, ...args], options, (error, stdout, stderr) => {
      done({ code: error ? Number(error.code ?? 1) : 0, stdout, stderr });
    });
  });
}

/** A running `millrace serve`. It ends with the test process, through its channel. */
export class Server {
  child!: ChildProcess;
  log = '';

  constructor(
    readonly args: string[],
    private readonly env: Env = {},
  ) {}

  async start(): Promise<this> {
    const child = fork(bin, ['serve', ...this.args], {
      env: cleanEnv(this.env),
      execArgv: [],
      silent: true,
    });
    this.child = child;
    child.stdout!.resume();
    child.stderr!.on('data', (chunk) => (this.log += chunk));
    await new Promise((started, failed) => {
      child.once('message', started);
      child.once('close', () =>
        failed(new Error(`serve ${this.args.join(' ')} ended:\n${this.log}`)),
      );
    });
    return this;
  }

  /** Gives the exit code. */
  async stop(signal: NodeJS.Signals = 'SIGTERM'): Promise<number | null> {
    if (this.child.kill(signal)) await once(this.child, 'exit');
    return this.child.exitCode;
  }
}
