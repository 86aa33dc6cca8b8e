import type { DialectChoice } from '@millrace/contracts';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { positiveInteger } from '../arguments';
import { dialectOption } from '../dialect-option';

export interface StoreOptions {
  data: string;
  database?: string;
}

export interface HostOptions extends StoreOptions {
  port?: number;
  host: string;
  nats?: string;
  natsCreds?: string;
  natsCa?: string;
  natsCert?: string;
  natsKey?: string;
  poolSize: number;
  /** In seconds. */
  databaseTimeout?: number;
  maxInFlight: number;
  feed: boolean;
  scripts: boolean;
  history: boolean;
  logLevel: string;
  dialect?: DialectChoice;
  internalSenders?: string;
  examples?: string;
}

export const DEFAULT_PORT = 8080;

/** Each flag is also a variable: --pool-size is MILLRACE_POOL_SIZE. */
export function setting(flags: string, description: string): Option {
  const option = new Option(flags, description);
  return option.env(`MILLRACE_${option.name().toUpperCase().replaceAll('-', '_')}`);
}

export function withStoreOptions(command: Command): Command {
  return command
    .addOption(
      setting('--data <dir>', 'the folder of the embedded PostgreSQL').default('.millrace'),
    )
    .addOption(setting('--database <url>', 'a PostgreSQL of your own, in place of that'));
}

export function withHostOptions(command: Command): Command {
  const levels = ['debug', 'info', 'warn', 'error', 'silent'];
  return withStoreOptions(command)
    .addOption(
      setting(
        '--port <n>',
        `the HTTP port (default: ${DEFAULT_PORT}); without the gateway, for health and metrics alone`,
      ).argParser(port),
    )
    .addOption(
      setting('--host <address>', 'any but loopback needs MILLRACE_ADMIN_KEY').default('127.0.0.1'),
    )
    .addOption(setting('--nats <url>', 'NATS servers, in place of the in-process bus'))
    .addOption(setting('--nats-creds <file>', 'a NATS credentials file'))
    .addOption(setting('--nats-ca <file>', 'the authority that signed the NATS certificate'))
    .addOption(setting('--nats-cert <file>', 'a client certificate for NATS'))
    .addOption(setting('--nats-key <file>', 'its private key'))
    .addOption(
      setting('--pool-size <n>', 'database connections of a process')
        .default(10)
        .argParser(positiveInteger),
    )
    .addOption(
      setting(
        '--database-timeout <seconds>',
        'how long a database connection may be silent (default: 5)',
      ).argParser(seconds),
    )
    .addOption(
      setting('--max-in-flight <n>', 'requests that a service works on at once')
        .default(2000)
        .argParser(positiveInteger),
    )
    .addOption(dialectOption('the dialect of deployments that choose none (default: millrace)'))
    .addOption(setting('--no-history', 'do not start the history service unless it is named'))
    .addOption(setting('--no-scripts', 'refuse models with JavaScript, and run none'))
    .addOption(setting('--no-feed', 'do not publish events to JetStream'))
    .addOption(
      setting('--internal-senders <list>', 'addresses or domains whose mail triggers nothing'),
    )
    .addOption(
      setting('--examples <dir>', 'deploy the models in its folders, if nothing is deployed yet'),
    )
    .addOption(setting('--log-level <level>', 'of the JSON log').choices(levels).default('info'))
    .addHelpText('after', '\nWith MILLRACE_ADMIN_KEY set, every request needs a key.');
}

function seconds(text: string): number {
  if (Number(text) >= 0.1 && Number(text) <= 3600) return Number(text);
  throw new InvalidArgumentError('Give a number of seconds from 0.1 to 3600.');
}

function port(text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) <= 65535) return Number(text);
  throw new InvalidArgumentError('Give a port from 1 to 65535, or 0 for any free one.');
}
