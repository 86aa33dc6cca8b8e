import { readFileSync } from 'node:fs';
import type { ConnectionOptions } from 'node:tls';
import { InvalidDatabaseUrl, type Parameters } from './url';

/** How one attempt to connect is made: with these TLS options, or without TLS. */
export type Encryption = ConnectionOptions | false;

/** `no-verify` is the driver's, and the others are libpq's. */
export const SSL_MODES = [
  'disable',
  'allow',
  'prefer',
  'require',
  'verify-ca',
  'verify-full',
  'no-verify',
];

/** `ssl=true` is libpq's, and the others are the driver's. */
const MODE_OF_SSL: Parameters = {
  true: 'require',
  false: 'disable',
  1: 'verify-full',
  0: 'disable',
  'no-verify': 'no-verify',
};

/** Undefined if the URL says nothing about TLS, which means `prefer`. */
export function sslModeOf(parameters: Parameters): string | undefined {
  const { sslmode, ssl, sslrootcert, sslcert, sslnegotiation } = parameters;
  if (sslmode) return sslmode;
  if (sslrootcert) return 'verify-full';
  if (ssl) return MODE_OF_SSL[ssl];
  return sslcert || sslnegotiation === 'direct' ? 'require' : undefined;
}

/** The ways to connect that `sslmode` allows, in the order in which they are tried. */
export function encryptionsOf(parameters: Parameters): Encryption[] {
  const mode = sslModeOf(parameters) ?? 'prefer';
  if (mode === 'disable') return [false];

  const trustsSystem = parameters.sslrootcert === 'system';
  const verifyFull: ConnectionOptions = {
    ca: trustsSystem ? undefined : readFile(parameters, 'sslrootcert'),
    crl: readFile(parameters, 'sslcrl'),
    cert: readFile(parameters, 'sslcert'),
    key: readFile(parameters, 'sslkey'),
    passphrase: parameters.sslpassword,
  };
  const unverified = { ...verifyFull, rejectUnauthorized: false };
  // Anyone can get a certificate from a public authority, so without a CA file the host name is
  // checked too.
  const verifyCa = verifyFull.ca
    ? { ...verifyFull, checkServerIdentity: () => undefined }
    : verifyFull;
  const required = parameters.sslrootcert ? verifyCa : unverified;

  switch (mode) {
    case 'allow':
      return [false, required];
    case 'prefer':
      return [required, false];
    case 'require':
      return [required];
    case 'no-verify':
      return [unverified];
    case 'verify-ca':
      return [verifyCa];
    default:
      return [verifyFull];
  }
}

function readFile(parameters: Parameters, keyword: string): string | undefined {
  const path = parameters[keyword];
  try {
    return path && readFileSync(path, 'utf8');
  } catch (error) {
    throw new InvalidDatabaseUrl(`its ${keyword} cannot be read (${(error as Error).message})`);
  }
}
