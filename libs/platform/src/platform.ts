import 'reflect-metadata';
import { Bus, BusServer } from '@millrace/bus';
import {
  caller,
  type DialectChoice,
  type Refusal,
  type Result,
  type ServiceName,
} from '@millrace/contracts';
import { Clocks, Database } from '@millrace/store';
import {
  Catch,
  type DynamicModule,
  Module,
  type RpcExceptionFilter,
  type Type,
} from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import type { Logger } from 'pino';
import { type Observable, of } from 'rxjs';
import { refusalFor } from './failures';
import { Telemetry } from './telemetry';

/** The limits and optional work of a process. */
export class Settings {
  /** Requests that one service works on at once. Past it, the answer is 429. */
  maxInFlight = 2000;
  /** Whether the log is published to JetStream. */
  feed = true;
  /** Whether models may have JavaScript. */
  scripts = true;
  /** The dialect of files for which neither the deployment nor the file chooses one. */
  defaultDialect?: DialectChoice;
}

/** What the services of one process share. */
export interface Platform {
  bus: Bus;
  database: Database;
  telemetry: Telemetry;
  settings: Settings;
}

export interface Running {
  /** Finishes the running work first. */
  close(): Promise<void>;
}

@Module({})
class PlatformModule {}

/** Turns an exception into a refusal. Nest's own answer would tell the caller nothing. */
@Catch()
class RefusalFilter implements RpcExceptionFilter {
  constructor(private readonly log: Logger) {}

  catch(error: unknown): Observable<Refusal> {
    return of(refusalFor(this.log, error));
  }
}

/** Runs a module as a Nest microservice that answers the subjects of this service. */
export async function startService(
  name: ServiceName,
  module: Type,
  platform: Platform,
): Promise<Running> {
  const { bus, database, telemetry, settings } = platform;
  const providers = [
    { provide: Bus, useValue: bus },
    { provide: Database, useValue: database },
    { provide: Clocks, useValue: new Clocks(database) },
    { provide: Telemetry, useValue: telemetry },
    { provide: Settings, useValue: settings },
  ];
  const root: DynamicModule = {
    module: PlatformModule,
    global: true,
    imports: [module],
    providers,
    exports: providers,
  };
  const strategy = new BusServer(bus, name, {
    maxInFlight: settings.maxInFlight,
    onAnswer: (subject, request, result, seconds) =>
      observe(telemetry, subject, request, result, seconds),
  });
  const app = await NestFactory.createMicroservice(root, {
    strategy,
    logger: false,
    abortOnError: false,
  });
  app.useGlobalFilters(new RefusalFilter(telemetry.log.child({ service: name })));
  await app.listen();
  return app;
}

function observe(
  { busSeconds, log }: Telemetry,
  subject: string,
  request: unknown,
  result: Result<unknown>,
  seconds: number,
): void {
  const outcome = result.ok ? 'ok' : result.problem.kind;
  busSeconds.observe({ subject, outcome }, seconds);
  if (!log.isLevelEnabled('debug')) return;
  const first: unknown = Array.isArray(request) ? request[0] : request;
  const requestId = caller.safeParse((first as { caller?: unknown } | undefined)?.caller).data
    ?.requestId;
  log.debug({ subject, requestId, outcome, seconds }, 'Answered');
}
