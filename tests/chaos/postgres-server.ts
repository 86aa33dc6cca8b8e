import { appendFileSync } from 'node:fs';
import { rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  postgresAnswers,
  postgresCommand,
  postgresUrlOf,
  SupervisedProcess,
} from '@millrace/embedded';
import { vi } from 'vitest';
import { sql } from '../support/system';

const WITHIN_MS = 60_000;

/** Small, so that a start, a backup and a recovery are quick. */
const SETTINGS = [
  'listen_addresses=127.0.0.1',
  'unix_socket_directories=',
  'shared_buffers=32MB',
  'min_wal_size=2MB',
  'max_wal_size=32MB',
  'wal_keep_size=32MB',
  // Each new WAL file needs room, so that a full disk is noticed.
  'wal_recycle=off',
  'wal_retrieve_retry_interval=100ms',
  'autovacuum_naptime=10s',
  'max_parallel_workers_per_gather=0',
  'log_min_error_statement=panic',
];

/** One PostgreSQL server. Nothing starts it again but `start`. */
export class PostgresServer {
  readonly url: string;
  /** How often its log has said that the disk is full. */
  diskFullErrors = 0;
  private process?: SupervisedProcess;

  constructor(
    readonly data: string,
    readonly port: number,
    password: string,
    private readonly logFile: string,
  ) {
    this.url = postgresUrlOf({ ownerPid: process.pid, port, password });
  }

  /** Starts it unless it runs. After a kill it fails until its old backends have ended. */
  async start(...moreSettings: string[]): Promise<void> {
    const deadline = performance.now() + WITHIN_MS;
    for (;;) {
      if (!this.process || this.process.hasExited) this.launch([...SETTINGS, ...moreSettings]);
      await sleep(40);
      if (await postgresAnswers(this.url)) return;
      if (performance.now() > deadline) {
        throw new Error(`PostgreSQL did not start:\n${this.process!.output}`);
      }
    }
  }

  async startAsStandbyOf(primaryUrl: string): Promise<void> {
    await writeFile(join(this.data, 'standby.signal'), '');
    await this.start(`primary_conninfo=${primaryUrl}`);
  }

  async kill(signal: NodeJS.Signals = 'SIGKILL'): Promise<void> {
    this.process?.child.kill(signal);
    await this.process?.exited;
  }

  /** SIGQUIT writes nothing more, and unlike SIGKILL gives the shared memory back. */
  async destroy(): Promise<void> {
    await this.kill('SIGQUIT');
    await rm(this.data, { recursive: true, force: true, maxRetries: 5 });
  }

  query(text: string) {
    return sql(this.url, text);
  }

  /** Waits until this query gives a row. */
  async waitFor(text: string): Promise<void> {
    const check = async () => {
      if ((await this.query(text)).length === 0) throw new Error(`There is no row for: ${text}`);
    };
    await vi.waitFor(check, { timeout: WITHIN_MS, interval: 25 });
  }

  private launch(settings: string[]): void {
    const { program, dataPath, options } = postgresCommand('postgres', this.data);
    const flags = settings.flatMap((setting) => ['-c', setting]);
    this.process = new SupervisedProcess(
      program,
      ['-D', dataPath, '-p', `${this.port}`, ...flags],
      options,
    );
    this.process.child.stderr!.on('data', (chunk: Buffer) => {
      appendFileSync(this.logFile, chunk);
      if (chunk.includes('No space left on device')) this.diskFullErrors++;
    });
  }
}
