import { Client, type ClientOptions, type JobHandler } from '@millrace/client';
import { HTTP_TOPIC } from '@millrace/contracts';
import { readSmtp } from './email/smtp';
import { sendEmail } from './email/send-email';
import { callHttp } from './http/call-http';
import { ErrorEvents } from './http/error-events';
import { readHttpPolicy } from './http/policy';
import { type Env, readCount, readList } from './settings';

export interface ConnectorsOptions extends Omit<ClientOptions, 'org'> {
  /** By default those of MILLRACE_CONNECTOR_ORGS, else the key's org. All share the settings. */
  orgs?: readonly string[];
  env: Env;
  log: { info(message: string): void; warn(message: string): void };
}

export interface Connectors {
  stop(): Promise<void>;
}

/** Throws a `SettingError`, before anything has started, if a setting is wrong. */
export async function startConnectors(options: ConnectorsOptions): Promise<Connectors> {
  const { key = '', env, log } = options;
  const policy = readHttpPolicy(env);
  const smtp = readSmtp(env);
  const concurrency = readCount(env, 'MILLRACE_CONNECTOR_CONCURRENCY', 10);
  const backoffMs = readCount(env, 'MILLRACE_CONNECTOR_BACKOFF_MS', 10_000);
  const orgs = options.orgs?.length ? options.orgs : readList(env, 'MILLRACE_CONNECTOR_ORGS');

  const workers = (orgs.length > 0 ? orgs : ['']).flatMap((org) => {
    const client = new Client({ ...options, key, org });
    const handlers = new Map<string, JobHandler>();
    // A process that is set up for mail alone leaves HTTP jobs to another.
    if (env.MILLRACE_HTTP_ALLOW || !smtp) {
      const events = new ErrorEvents(client);
      const isCaught = events.isCaught.bind(events);
      handlers.set(HTTP_TOPIC, (job, { signal }) =>
        callHttp(job, { policy, isCaught, lockLost: signal }),
      );
    }
    if (smtp) handlers.set('millrace:email', (job) => sendEmail(job, smtp, client));

    log.info(`Connectors work on ${[...handlers.keys()].join(' and ')}${org && ` in ${org}`}`);
    return Array.from(handlers, ([topic, handler]) =>
      client.work(topic, handler, {
        concurrency,
        backoffMs,
        onError: (error, job) => log.warn(`${topic}${job ? `, job ${job.id}` : ''}: ${error}`),
      }),
    );
  });

  return {
    async stop() {
      await Promise.all(workers.map((worker) => worker.stop()));
      smtp?.transport.close();
    },
  };
}
