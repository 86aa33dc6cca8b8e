import { type Env, readList, SettingError } from '../settings';

const ENTRY = /^(?:(https?:)\/\/)?(\*\.)?(\[[\da-f:.]+\]|[^\s/:@*?#\\[\]]+)(?::(\d{1,5}))?\/?$/i;

export type Hosts = (url: URL) => boolean;

/** Entries are `[SCHEME://][*.]HOST[:PORT]`. Without a port, only the default port matches. */
export function readHosts(env: Env, name: string): Hosts {
  const rules = readList(env, name).map((entry): Hosts => {
    const [, scheme, wildcard, host, port] = ENTRY.exec(entry) ?? [];
    if (host === undefined || !URL.canParse(`http://${host}`)) {
      const forms = 'api.example.com, *.example.com or https://example.com:8443';
      throw new SettingError(`${name}: "${entry}" is not a host. Write it as ${forms}.`);
    }
    // In the form that a request's URL has: lower case, Punycode, a canonical address.
    const { hostname } = new URL(`http://${host}`);
    return (url) =>
      (scheme === undefined || scheme.toLowerCase() === url.protocol) &&
      (port === undefined ? url.port === '' : Number(port) === portOf(url)) &&
      (wildcard ? url.hostname.endsWith(`.${hostname}`) : url.hostname === hostname);
  });
  return (url) => /^https?:$/.test(url.protocol) && rules.some((matches) => matches(url));
}

function portOf(url: URL): number {
  return Number(url.port || (url.protocol === 'https:' ? 443 : 80));
}
