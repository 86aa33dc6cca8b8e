import { readFileSync } from 'node:fs';
import { type Authenticator, type ConnectionOptions, credsAuthenticator } from 'nats';

export interface NatsSettings {
  /** One or more, with commas between. A URL may hold `user:password@` or `token@`. */
  url: string;
  credsFile?: string;
  caFile?: string;
  certFile?: string;
  keyFile?: string;
}

export function connectionOptions(settings: NatsSettings): ConnectionOptions {
  const urls = settings.url.split(',').map((url) => parseUrl(url.trim()));
  const { credsFile, caFile, certFile, keyFile } = settings;
  const needsTls = caFile ?? certFile ?? urls.some((url) => url.protocol === 'tls:');
  return {
    name: 'millrace',
    servers: urls.map((url) => url.host),
    ...credentialsIn(urls),
    ...(credsFile && { authenticator: authenticatorFrom(credsFile) }),
    ...(needsTls && { tls: { caFile, certFile, keyFile } }),
    maxReconnectAttempts: -1,
    reconnectTimeWait: 250,
    ignoreAuthErrorAbort: true,
    // A silent connection is closed after 6 to 8 seconds. When connecting, a silent server is
    // skipped after 4.
    pingInterval: 2000,
    maxPingOut: 3,
    timeout: 4000,
    // Halves the client's CPU for each request.
    noAsyncTraces: true,
  };
}

function authenticatorFrom(file: string): Authenticator {
  const authenticator = credsAuthenticator(readFileSync(file));
  try {
    // The client parses the credentials only when it uses them, and then reports only BAD_CREDS.
    authenticator();
  } catch {
    throw new Error(`${file} holds no NATS credentials, which are a user's JWT and seed.`);
  }
  return authenticator;
}

function parseUrl(text: string): URL {
  const url = URL.parse(text.includes('://') ? text : `nats://${text}`);
  // The message leaves the address out, because it may hold a password.
  if (!url) throw new Error('The NATS address is not a URL such as nats://localhost:4222.');
  return url;
}

function credentialsIn(urls: URL[]): ConnectionOptions {
  const url = urls.find((each) => each.username);
  if (!url) return {};
  const user = decodeURIComponent(url.username);
  return url.password ? { user, pass: decodeURIComponent(url.password) } : { token: user };
}
