import { join } from 'node:path';
import type { Bus } from '@millrace/bus';
import { type ServiceName, serviceNames, servicesWithInstances } from '@millrace/contracts';
import { type Platform, type Running, Settings, Telemetry, watchdog } from '@millrace/platform';
import { startTracing } from '@millrace/tracing';
import manifest from '../../../../package.json' with { type: 'json' };
import { UsageError } from '../failure';
import { adminKey, checkExposure, claimPort, metricsKey, urlOf } from './address';
import { openBus, openDatabase } from './connect';
import { Lifetime } from './lifetime';
import { locateStore } from './local-store';
import { DEFAULT_PORT, type HostOptions } from './options';
import { type Part, parts } from './parts';
import { serveProbes } from './probes';
import { isService, startServices } from './services';
import { welcome } from './welcome';

export async function runServe(chosen: Part[], options: HostOptions): Promise<void> {
  const wanted = chosen.includes('instances') ? [...chosen, ...servicesWithInstances] : chosen;
  const isLeftOut = (part: Part): boolean =>
    part === 'history' && !options.history && !chosen.includes(part);
  const runs = (part: Part): boolean =>
    (wanted.length === 0 || wanted.includes(part)) && !isLeftOut(part);
  const services = parts.filter(isService).filter(runs);
  const needsOthers = runs('gateway') ? !runs('instances') : services.length > 0;
  if (needsOthers && !options.nats) {
    throw new UsageError(
      'Services in separate processes communicate over NATS. Give --nats, or name none to run them all.',
    );
  }
  if (runs('history')) (await import('./signing-key')).signingKey();
  if (runs('gateway')) await checkExposure(options.host);
  const wantedPort = options.port ?? (runs('gateway') ? DEFAULT_PORT : undefined);
  const port = wantedPort === undefined ? undefined : await claimPort(options.host, wantedPort);

  await Lifetime.run(async (lifetime) => {
    const telemetry = new Telemetry(options.logLevel);
    const absent = options.nats ? [] : serviceNames.filter((name) => !runs(name));
    if (runs('gateway') && absent.length > 0) {
      telemetry.log.warn(
        { absent },
        'Without --nats, work for the services that are not named waits',
      );
    }
    const name = chosen.length === 1 ? `millrace-${chosen[0]}` : 'millrace';
    const tracing = await startTracing({ name, version: manifest.version, log: telemetry.log });
    lifetime.atEnd(() => tracing.close());
    const bus = await openBus(options, telemetry.log);
    lifetime.atEnd(() => bus.close());
    const platform =
      services.length > 0
        ? await startPlatform(services, bus, telemetry, options, lifetime)
        : undefined;
    lifetime.atEnd(async () => (bus.waitsForServices = false));

    const url = port !== undefined && runs('gateway') ? urlOf(options.host, port) : undefined;
    if (port !== undefined) {
      const server = url
        ? await startGateway(bus, telemetry, options, port)
        : await serveProbes({ bus, telemetry, ...platform }, options.host, port, {
            adminKey: adminKey(),
            metricsKey: metricsKey(),
          });
      lifetime.atEnd(() => server.close());
    }
    if (runs('connectors')) await startConnectors(url, chosen.length > 0, telemetry, lifetime);

    if (url && runs('instances')) await welcome(url, options.examples);
    else telemetry.log.info({ services: chosen, url }, 'Started');
    process.send?.('started');
  });
}

async function startPlatform(
  services: ServiceName[],
  bus: Bus,
  telemetry: Telemetry,
  options: HostOptions,
  lifetime: Lifetime,
): Promise<Platform> {
  const store = await locateStore(options, telemetry.log, options.nats !== undefined);
  lifetime.atEnd(() => store.stop());
  const timeoutMs = options.databaseTimeout && options.databaseTimeout * 1000;
  if (timeoutMs) watchdog.followDatabaseTimeout(timeoutMs);
  const database = await openDatabase(store.url, telemetry.log, {
    poolSize: options.poolSize,
    timeoutMs,
  });
  lifetime.atEnd(() => database.close());

  const settings = Object.assign(new Settings(), {
    maxInFlight: options.maxInFlight,
    feed: options.feed,
    scripts: options.scripts,
    defaultDialect: options.dialect,
  });
  const platform = { bus, database, telemetry, settings };
  await startServices(services, platform, lifetime);
  return platform;
}

async function startGateway(
  bus: Bus,
  telemetry: Telemetry,
  options: HostOptions,
  port: number,
): Promise<Running> {
  const gateway = await import('@millrace/gateway');
  const settings = Object.assign(new gateway.GatewaySettings(), {
    host: options.host,
    port,
    adminKey: adminKey(),
    metricsKey: metricsKey(),
    internalSenders: options.internalSenders?.split(/[\s,]+/).filter(Boolean) ?? [],
    assets: join(import.meta.dirname, 'console'),
    version: manifest.version,
  });
  return gateway.startGateway(bus, telemetry, settings);
}

/**
 * Connectors that are not named run only if they are configured, so that their jobs wait for a
 * process in which they are.
 */
async function startConnectors(
  ownUrl: string | undefined,
  isNamed: boolean,
  { log }: Telemetry,
  lifetime: Lifetime,
): Promise<void> {
  const { env } = process;
  const connectors = await import('@millrace/connectors');
  if (!isNamed && !connectors.isConfigured(env)) return;
  const url = ownUrl ?? env.MILLRACE_URL ?? urlOf('127.0.0.1', DEFAULT_PORT);
  try {
    const running = await connectors.startConnectors({
      url,
      key: env.MILLRACE_KEY ?? adminKey(),
      env,
      log,
    });
    lifetime.atEnd(() => running.stop());
  } catch (error) {
    throw error instanceof connectors.SettingError ? new UsageError(error.message) : error;
  }
}
