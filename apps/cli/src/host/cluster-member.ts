import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { Failure } from '../failure';
import type { Part } from './parts';

const RESTART_MS = 1000;

/** A process of the cluster, which is started again if it dies. */
export class Member {
  readonly started: Promise<unknown>;
  private child: ChildProcess;
  private isStopping = false;

  constructor(
    private readonly part: Part,
    private readonly env: NodeJS.ProcessEnv,
    private readonly log: Logger,
  ) {
    this.child = this.fork();
    this.started = new Promise((resolve, reject) => {
      this.child.once('message', resolve);
      this.child.once('exit', () => reject(new Failure(`The ${part} service did not start.`)));
    }).then(() => void this.supervise());
  }

  async stop(): Promise<void> {
    this.isStopping = true;
    if (this.child.kill('SIGTERM')) await once(this.child, 'exit');
  }

  /**
   * Uses a separate process group, so that Ctrl-C stops the members in order and not all at once.
   */
  private fork(): ChildProcess {
    return fork(process.argv[1] ?? '', ['serve', this.part], { env: this.env, detached: true });
  }

  private async supervise(): Promise<void> {
    for (;;) {
      const [code, signal] = await once(this.child, 'exit');
      if (this.isStopping) return;
      this.log.warn({ service: this.part, code, signal }, 'A service died, and is started again');
      await sleep(RESTART_MS);
      if (this.isStopping) return;
      this.child = this.fork();
    }
  }
}
