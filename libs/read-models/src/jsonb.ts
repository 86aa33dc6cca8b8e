import type { Json } from '@millrace/contracts';
import { stringifyJson } from '@millrace/feel';

/** `JSON.stringify` escapes a surrogate only if it lacks its other half. */
const ESCAPE = /\\\\|\\u(0000|d[89a-f][0-9a-f]{2})/g;

/** PostgreSQL's JSON functions refuse NUL and half of a surrogate pair. Each becomes U+FFFD. */
export function withoutUnstorable(json: string): string {
  if (!json.includes('\\u')) return json;
  return json.replace(ESCAPE, (escape, code?: string) => (code ? '\\ufffd' : escape));
}

/** A stored value as the API shows it, as text that `jsonb` accepts. */
export function toJsonb(value: Json): string {
  return withoutUnstorable(stringifyJson(value));
}
