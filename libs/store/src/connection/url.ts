/** The URL cannot be used. The message says how to correct it, and never includes the password. */
export class InvalidDatabaseUrl extends Error {}

export interface Host {
  /** A name, an IP address, or the folder of a Unix socket. */
  name: string;
  /** From `hostaddr`: where to connect, without looking the name up. */
  address?: string;
  port: number;
}

/** By libpq's keywords, such as `user`, `dbname` and `sslmode`. */
export type Parameters = Partial<Record<string, string>>;

export interface DatabaseUrl {
  hosts: Host[];
  parameters: Parameters;
}

const DEFAULT_PORT = 5432;

/** What the URL leaves out is taken from these variables, as psql does. */
const VARIABLES = {
  host: 'PGHOST',
  hostaddr: 'PGHOSTADDR',
  port: 'PGPORT',
  dbname: 'PGDATABASE',
  options: 'PGOPTIONS',
  application_name: 'PGAPPNAME',
  connect_timeout: 'PGCONNECT_TIMEOUT',
  target_session_attrs: 'PGTARGETSESSIONATTRS',
  sslmode: 'PGSSLMODE',
  sslrootcert: 'PGSSLROOTCERT',
  sslcert: 'PGSSLCERT',
  sslkey: 'PGSSLKEY',
};

/** The driver's own parser, like `URL`, cannot read a list of hosts. */
const URL_PARTS = new RegExp(
  '^postgres(?:ql)?://(?:(?<credentials>[^/?#]*|[^/=]*)@)?' +
    '(?<authority>[^/?#]*)(?:/(?<path>[^?#]*))?(?:\\?(?<query>[^#]*))?',
);

/** Reads `postgres://user:password@host:port,host:port/name?keyword=value`. */
export function parseDatabaseUrl(url: string, env: NodeJS.ProcessEnv = process.env): DatabaseUrl {
  const parts = URL_PARTS.exec(url.trim().replace(/^(\w+:)\/?(?!\/)/, '$1///'))?.groups;
  if (!parts) {
    throw new InvalidDatabaseUrl('it is not a URL such as postgres://user:password@host/name');
  }
  const [user = '', ...password] = (parts.credentials ?? '').split(':');
  const fromEnv = Object.entries(VARIABLES).map(([keyword, name]) => [keyword, env[name]]);
  const given = [
    ...Object.entries(splitAuthority(parts.authority ?? '')),
    ['user', decode(user)],
    ['password', decode(password.join(':'))],
    ...new URLSearchParams(parts.query),
    // The path wins over `?dbname=`, so that a URL of 0.1.0 keeps naming the same database.
    ['dbname', decode(parts.path ?? '')],
  ];
  const parameters: Parameters = Object.fromEntries(
    [...fromEnv, ...given].filter(([, value]) => value),
  );
  return { hosts: listHosts(parameters), parameters };
}

export function isUnixSocket(host: Host): boolean {
  return host.address === undefined && host.name.startsWith('/');
}

export function describeHost({ name, port }: Host): string {
  return name.includes(':') ? `[${name}]:${port}` : `${name}:${port}`;
}

/** For messages: the hosts and the database, without credentials. */
export function describeDatabaseUrl({ hosts, parameters }: DatabaseUrl): string {
  return `${hosts.map(describeHost).join()}/${parameters.dbname ?? ''}`;
}

function splitAuthority(authority: string): { host: string; port: string } {
  const entries = authority.split(',').map((entry) => {
    const match = /^(?:\[([^\]]+)\]|([^:[\]]*))(?::(.*))?$/.exec(entry);
    if (!match) throw new InvalidDatabaseUrl('write an IPv6 address in brackets, as [::1]:5432');
    return { host: decode(match[1] ?? match[2] ?? ''), port: match[3] ?? '' };
  });
  return {
    host: entries.map(({ host }) => host).join(),
    port: entries.some(({ port }) => port) ? entries.map(({ port }) => port).join() : '',
  };
}

function listHosts({ host, hostaddr, port = '' }: Parameters): Host[] {
  const addresses = hostaddr?.split(',');
  const names = host?.split(',') ?? addresses ?? [''];
  const ports = port.split(',');
  if (addresses && addresses.length !== names.length) {
    throw new InvalidDatabaseUrl('give one hostaddr for each host');
  }
  if (ports.length !== 1 && ports.length !== names.length) {
    throw new InvalidDatabaseUrl(
      `it has ${ports.length} ports for ${names.length} hosts. Give one port, or one for each host`,
    );
  }
  return names.map((name, index) => ({
    name: name || 'localhost',
    address: addresses?.[index] || undefined,
    port: parsePort(ports[index] ?? ports[0] ?? ''),
  }));
}

function parsePort(text: string): number {
  if (text === '') return DEFAULT_PORT;
  if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= 65535) return Number(text);
  // The text is not shown, because a password with a slash in it ends up here.
  throw new InvalidDatabaseUrl(
    'a port is not a number from 1 to 65535. Write an IPv6 address in brackets, ' +
      'and a slash in the password as %2F',
  );
}

/** A percent sign that begins no escape stands for itself, as it did in 0.1.0. */
function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text.replace(/%[0-7]\d/g, decodeURIComponent);
  }
}
