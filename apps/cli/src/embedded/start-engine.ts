import { Bus, MemoryTransport } from '@millrace/bus';
import { waitAtMost } from '@millrace/capacity';
import { Client, type ClientOptions, type Worker } from '@millrace/client';
import { isConfigured, startConnectors } from '@millrace/connectors';
import { sharePostgres } from '@millrace/embedded';
import { InProcessGateway } from '@millrace/gateway/in-process';
import { DatabaseNotifications, Settings, Telemetry } from '@millrace/platform';
import type { Database } from '@millrace/store';
import type { Logger } from 'pino';
import type { Cleanup } from '../host/cleanup';
import { openDatabase } from '../host/connect';
import { parts } from '../host/parts';
import { isService, startServices } from '../host/services';
import type { EmbeddedOptions } from './index';

/** A handler that takes longer is left behind, and its job is handed out again later. */
const WORKERS_STOP_WITHIN_MS = 20_000;

export async function startEngine(options: EmbeddedOptions, cleanup: Cleanup): Promise<Client> {
  const { history = true, scripts = true, dialect, logLevel = 'warn' } = options;
  const telemetry = new Telemetry(logLevel, { collectsProcessMetrics: false });
  const bus = new Bus(new MemoryTransport());
  cleanup.atEnd(() => bus.close());
  const database = await connect(options, telemetry.log, cleanup);
  const notifications = new DatabaseNotifications(bus, database);
  cleanup.atEnd(() => notifications.close());

  const settings = Object.assign(new Settings(), { scripts, defaultDialect: dialect });
  const names = parts.filter(isService).filter((name) => history || name !== 'history');
  await startServices(names, { bus, database, telemetry, settings }, cleanup);
  cleanup.atEnd(async () => (bus.waitsForServices = false));

  const gateway = new InProcessGateway(bus, telemetry);
  cleanup.atEnd(() => gateway.close());
  const clientOptions = clientOptionsFor(gateway, cleanup);
  const { env } = process;
  if (isConfigured(env)) {
    const connectors = await startConnectors({ ...clientOptions, env, log: telemetry.log });
    cleanup.atEnd(() => connectors.stop());
  }
  return new Client(clientOptions);
}

async function connect(options: EmbeddedOptions, log: Logger, cleanup: Cleanup): Promise<Database> {
  const { database: given, data = '', poolSize = 10 } = options;
  const url = given ?? (await startLocalDatabase(data, log, cleanup));
  const database = await openDatabase(url, log, { poolSize: poolSize + 1, option: '`database`' });
  cleanup.atEnd(() => database.close());
  return database;
}

async function startLocalDatabase(folder: string, log: Logger, cleanup: Cleanup): Promise<string> {
  const postgres = await sharePostgres(folder, (output) =>
    log.error({ output }, 'The embedded PostgreSQL stopped, and is started again'),
  ).catch((cause: Error) => {
    throw new Error(`Cannot use the data folder ${folder}: ${cause.message}`, { cause });
  });
  cleanup.atEnd(() => postgres.stop());
  return postgres.url;
}

function clientOptionsFor(gateway: InProcessGateway, cleanup: Cleanup): ClientOptions {
  const workers = new Set<Worker>();
  cleanup.atEnd(() =>
    waitAtMost(Promise.all([...workers].map((worker) => worker.stop())), WORKERS_STOP_WITHIN_MS),
  );
  return {
    // These replace the defaults from the environment, which describe a server.
    url: 'http://embedded.invalid',
    key: '',
    org: '',
    fetch: (url, init) => gateway.fetch(url, init),
    engine: { openLink: (listener) => gateway.openLink(listener), workers },
  };
}
