/** `millrace/embedded`. The build writes this file's declarations, so it must name no other type. */
import type { Client } from '@millrace/client';
import { Cleanup } from '../host/cleanup';
import { checkOptions } from './check-options';
import { startEngine } from './start-engine';

export interface EmbeddedOptions {
  /** The URL of your PostgreSQL. Give this or `data`. */
  database?: string | undefined;
  /** The folder of an embedded PostgreSQL, which is created if needed. */
  data?: string | undefined;
  /** The dialect of deployments that choose none. By default `millrace`. */
  dialect?: 'millrace' | 'camunda7' | 'camunda8' | 'auto' | undefined;
  /** Database connections for the services. By default 10. One more carries notifications. */
  poolSize?: number | undefined;
  /** Whether the history service runs in this process. By default true. */
  history?: boolean | undefined;
  /** Whether models may hold JavaScript. By default true. */
  scripts?: boolean | undefined;
  /** Of the JSON log on standard error. By default `warn`. */
  logLevel?: 'debug' | 'info' | 'warn' | 'error' | 'silent' | undefined;
}

export interface Millrace {
  client: Client;
  /** Stops the client's workers, finishes the open calls, and stops the services. */
  stop: () => Promise<void>;
}

/** Runs the durable engine in this process, with no HTTP. Several processes can share a database. */
export async function startMillrace(options: EmbeddedOptions): Promise<Millrace> {
  checkOptions(options);
  const cleanup = new Cleanup();
  let stopping: Promise<void> | undefined;
  const stop = (): Promise<void> => (stopping ??= cleanup.stopAll());
  try {
    return { client: await startEngine(options, cleanup), stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
