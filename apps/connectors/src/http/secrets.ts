import { incident } from '../inputs';
import { type Env, readList, SettingError } from '../settings';
import { type Hosts, readHosts } from './hosts';

interface Secret {
  name: string;
  value: string;
  /** The value, and the encodings in which a server is likely to give it back. */
  forms: string[];
  hosts: Hosts;
}

const PREFIX = 'MILLRACE_SECRET_';
const PLACEHOLDER = /\{\{\s*secrets\.([^\s{}]*)\s*\}\}/g;

/** Redacting a shorter secret would garble responses, and the gaps would reveal it. */
const MIN_SECRET_LENGTH = 8;

export class Secrets {
  private readonly secrets: Secret[];

  private constructor(secrets: Secret[]) {
    // Longest first, so that a secret which contains another is redacted completely.
    this.secrets = secrets.toSorted((a, b) => b.value.length - a.value.length);
  }

  static read(env: Env): Secrets {
    const names = Object.keys(env).filter(
      (name) => name.startsWith(PREFIX) && !name.endsWith('_HOSTS'),
    );
    return new Secrets(names.map((name) => readSecret(env, name)));
  }

  /**
   * Also treats `value` as a secret, because it was made from `source`. It may go only where all the
   * secrets in `source` may go.
   */
  derive(value: string, source: string): Secrets {
    const within = this.secrets.filter(({ forms }) => forms.some((form) => source.includes(form)));
    const derived = within.map(({ name, hosts }) => ({ name, value, forms: [value], hosts }));
    return new Secrets([...this.secrets, ...derived]);
  }

  /** Also keeps an access token out of results. It may go to any allowed host. */
  withToken(value: string): Secrets {
    if (value.length < MIN_SECRET_LENGTH) return this;
    const token = { name: 'access token', value, forms: [value], hosts: () => true };
    return new Secrets([...this.secrets, token]);
  }

  get(name: string): string {
    const secret = this.secrets.find((each) => each.name === name);
    if (secret) return secret.value;
    throw incident(`There is no secret "${name}". Set ${PREFIX}${name} for the connectors.`);
  }

  /** Only for text from the model: data must not be able to ask for a secret. */
  fill(text: string): string {
    return text.replace(PLACEHOLDER, (_placeholder, name: string) => this.get(name));
  }

  /** The name of a secret in `text` that may not go to `url`. */
  findForbidden(text: string, url: URL): string | undefined {
    const holds = ({ forms }: Secret): boolean => forms.some((form) => text.includes(form));
    return this.secrets.find((secret) => holds(secret) && !secret.hosts(url))?.name;
  }

  redact(text: string): string {
    let redacted = text;
    for (const { name, forms } of this.secrets) {
      for (const form of forms) redacted = redacted.replaceAll(form, () => `[secret ${name}]`);
    }
    return redacted;
  }
}

function readSecret(env: Env, variable: string): Secret {
  const value = env[variable]?.trim() ?? '';
  if (value.length < MIN_SECRET_LENGTH) {
    throw new SettingError(`${variable} must have at least ${MIN_SECRET_LENGTH} characters.`);
  }
  if (readList(env, `${variable}_HOSTS`).length === 0) {
    throw new SettingError(`Set ${variable}_HOSTS to the hosts that this secret may be sent to.`);
  }
  const bytes = Buffer.from(value);
  const forms = new Set([
    value,
    encodeURI(value),
    encodeURIComponent(value),
    new URLSearchParams({ '': value }).toString().slice(1),
    JSON.stringify(value).slice(1, -1),
    bytes.toString('latin1'),
    bytes.toString('base64').replace(/=+$/, ''),
    bytes.toString('base64url'),
  ]);
  const hosts = readHosts(env, `${variable}_HOSTS`);
  return { name: variable.slice(PREFIX.length), value, forms: [...forms], hosts };
}
