import { appendFileSync } from 'node:fs';
import { serviceNames } from '@millrace/contracts';
import { type Env, Server } from '../support/processes';

const START_ATTEMPTS = 3;

/** A process with the gateway and all five services, and a heap of 1 GiB. */
export class Replica {
  readonly url: string;
  /** Resolves when the last start has ended. */
  started: Promise<void> = Promise.resolve();
  private readonly server: Server;
  private isMeantToRun = false;
  private failure?: Error;

  constructor(
    port: number,
    env: Env,
    private readonly logFile: string,
  ) {
    this.url = `http://127.0.0.1:${port}`;
    this.server = new Server(['gateway', ...serviceNames, '--port', String(port)], {
      ...env,
      NODE_OPTIONS: '--max-old-space-size=1024',
    });
  }

  /** It need not be awaited: `requireHealthy` tells of a start that failed. */
  start(): Promise<void> {
    this.isMeantToRun = true;
    this.started = this.launch().catch((error: Error) => void (this.failure = error));
    return this.started;
  }

  async kill(): Promise<void> {
    this.isMeantToRun = false;
    if (this.server.child) await this.server.stop('SIGKILL');
  }

  signal(signal: 'SIGSTOP' | 'SIGCONT'): void {
    this.server.child.kill(signal);
  }

  /** No fault of another process may end this one. */
  requireHealthy(): void {
    if (this.failure) throw this.failure;
  }

  /** A start gives up if the next fault keeps a server away for long. It is then tried again. */
  private async launch(): Promise<void> {
    for (let attempt = 1; this.isMeantToRun; attempt++) {
      this.server.log = '';
      const starting = this.server.start();
      const { child } = this.server;
      child.stderr!.on('data', (chunk) => appendFileSync(this.logFile, chunk));
      try {
        await starting;
      } catch (error) {
        if (attempt === START_ATTEMPTS) throw error;
        continue;
      }
      child.once('exit', (code, signal) => {
        if (!this.isMeantToRun) return;
        const end = this.server.log.slice(-4000);
        this.failure = new Error(`A replica ended by itself (${code ?? signal}):\n${end}`);
      });
      return;
    }
  }
}
