import type pg from 'pg';
import { type Encryption, encryptionsOf, SSL_MODES, sslModeOf } from './tls';
import { type Host, type Parameters, parseDatabaseUrl } from './url';

export const DEFAULT_DATABASE_TIMEOUT_MS = 5000;

/** In multiples of the timeout. */
const CONNECT_TIMEOUTS = 2;
const STATEMENT_TIMEOUTS = 60;
/** A longer delay would overflow Node's timers. */
const LONGEST_MS = 24 * 60 * 60 * 1000;

/** For migrations and the audit. A silent connection is still found after the usual timeout. */
export const MAINTENANCE_STATEMENT_MS = LONGEST_MS;

export interface ServerRole {
  isStandby: boolean;
  isReadOnly: boolean;
}

type Accepts = (server: ServerRole) => boolean;

const isAny: Accepts = () => true;
const isWritable: Accepts = (server) => !server.isReadOnly;
const isStandby: Accepts = (server) => server.isStandby;

/** For each `target_session_attrs`: the first choice, and the second if no host meets the first. */
const TARGETS = new Map<string | undefined, Accepts[]>([
  [undefined, [isWritable, isAny]],
  ['any', [isAny]],
  ['read-write', [isWritable]],
  ['read-only', [(server) => server.isReadOnly]],
  ['primary', [(server) => !server.isStandby]],
  ['standby', [isStandby]],
  ['prefer-standby', [isStandby, isAny]],
]);

/** The driver takes these as they are. */
const PASSED_ON = [
  'user',
  'password',
  'client_encoding',
  'sslnegotiation',
  'statement_timeout',
  'lock_timeout',
  'idle_in_transaction_session_timeout',
];

const KNOWN = new Set([
  ...PASSED_ON,
  ...['host', 'hostaddr', 'port', 'dbname', 'options', 'target_session_attrs'],
  ...['application_name', 'fallback_application_name', 'connect_timeout', 'query_timeout'],
  ...['ssl', 'sslmode', 'sslrootcert', 'sslcrl', 'sslcert', 'sslkey', 'sslpassword'],
  'uselibpqcompat',
]);

export interface ConnectionSettings {
  hosts: Host[];
  target?: string;
  choices: Accepts[];
  sslMode?: string;
  /** Reads the files on each call, so that a renewed certificate is used. */
  encryptions(): Encryption[];
  client: pg.ClientConfig;
  /** How long a statement may be without traffic before the server is asked about it. */
  timeoutMs: number;
  /** The time limit for connecting to one host. */
  connectMs: number;
  /** The longest that a statement may take while the server is working on it. */
  statementMs: number;
  /**
   * Parameters of the URL that are ignored or invalid. They are not errors, because 0.1.0 connected
   * with them.
   */
  warnings: string[];
}

export function connectionSettingsOf(url: string, timeoutMs: number): ConnectionSettings {
  const { hosts, parameters } = parseDatabaseUrl(url);
  const target = TARGETS.has(parameters.target_session_attrs)
    ? parameters.target_session_attrs
    : undefined;
  return {
    hosts,
    target,
    choices: TARGETS.get(target) ?? [],
    sslMode: sslModeOf(parameters),
    encryptions: () => encryptionsOf(parameters),
    client: {
      ...Object.fromEntries(PASSED_ON.map((keyword) => [keyword, parameters[keyword]])),
      database: parameters.dbname,
      options: parameters.options,
      application_name:
        parameters.application_name ?? parameters.fallback_application_name ?? 'millrace',
    },
    timeoutMs,
    connectMs: duration(parameters.connect_timeout, 1000) ?? CONNECT_TIMEOUTS * timeoutMs,
    statementMs: duration(parameters.query_timeout, 1) ?? STATEMENT_TIMEOUTS * timeoutMs,
    warnings: findWarnings(parameters),
  };
}

/** Zero means no limit to libpq. Here it means the default, since every call has a deadline. */
function duration(text: string | undefined, unitMs: number): number | undefined {
  return Number(text) > 0 ? Math.min(Number(text) * unitMs, LONGEST_MS) : undefined;
}

function findWarnings(parameters: Parameters): string[] {
  const { sslmode, target_session_attrs: target, connect_timeout: timeout } = parameters;
  const warnings = Object.keys(parameters)
    .filter((keyword) => !KNOWN.has(keyword))
    .map((keyword) => `The parameter "${keyword}" of the database URL is ignored`);
  if (sslmode && !SSL_MODES.includes(sslmode)) {
    warnings.push(`sslmode=${sslmode} is not one of ${SSL_MODES.join(', ')}; verify-full is used`);
  }
  if (!TARGETS.has(target)) {
    const values = [...TARGETS.keys()].filter(Boolean).join(', ');
    warnings.push(`target_session_attrs=${target} is not one of ${values}, and is ignored`);
  }
  if (timeout && Number.isNaN(Number(timeout))) {
    warnings.push(`connect_timeout=${timeout} is not a number of seconds, and is ignored`);
  }
  return warnings;
}
