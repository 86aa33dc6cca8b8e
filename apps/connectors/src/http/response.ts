import { parseJson, stringifyJson } from '@millrace/client';
import { isJsonObject } from '@millrace/contracts';
import { incident } from '../inputs';
import type { HttpPolicy } from './policy';
import type { Secrets } from './secrets';

export interface HttpResult {
  status: number;
  headers: Record<string, string>;
  body: unknown;
  encoding?: 'base64';
}

/** The response as it is stored in the history: without secrets or cookies. */
export async function readResponse(response: Response, policy: HttpPolicy): Promise<HttpResult> {
  const { secrets, maxBytes } = policy;
  const headers = [...response.headers]
    .filter(([name]) => name !== 'set-cookie')
    .map(([name, value]) => [name, secrets.redact(value)]);
  const head = { status: response.status, headers: Object.fromEntries(headers) };

  const bytes = await readBytes(response, maxBytes);
  if (bytes.length === 0) return { ...head, body: null };
  const type = response.headers.get('content-type') ?? '';
  const text = decode(bytes, /charset="?([\w-]+)/i.exec(type)?.[1]);
  if (text === undefined) {
    const redacted = Buffer.from(secrets.redact(bytes.toString('latin1')), 'latin1');
    return { ...head, body: redacted.toString('base64'), encoding: 'base64' };
  }
  const redacted = secrets.redact(text);
  return { ...head, body: /[/+]json\b/i.test(type) ? jsonOrText(redacted, secrets) : redacted };
}

/** Counts what arrives after decompression, whatever Content-Length claims. */
async function readBytes(response: Response, maxBytes: number): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of response.body ?? []) {
    size += chunk.length;
    if (size > maxBytes) {
      throw incident(`The answer has more than ${maxBytes} bytes. See MILLRACE_HTTP_MAX_BYTES.`);
    }
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

function decode(bytes: Buffer, charset = 'utf-8'): string | undefined {
  try {
    return new TextDecoder(charset, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

function jsonOrText(text: string, secrets: Secrets): unknown {
  try {
    return asData(parseJson(text), secrets);
  } catch {
    return text;
  }
}

/** Redacts again after parsing, because JSON escapes may have hidden a secret. */
function asData(value: unknown, secrets: Secrets): unknown {
  if (typeof value === 'string') return secrets.redact(value);
  if (Array.isArray(value)) return value.map((item) => asData(item, secrets));
  if (!isJsonObject(value)) return value;
  const entries = Object.entries(value).map(([name, entry]) => [
    secrets.redact(name),
    asData(entry, secrets),
  ]);
  const object = Object.fromEntries(entries);
  // Another server's {"$feel": …} must not be evaluated, so it is quoted as a FEEL context.
  return entries.length === 1 && '$feel' in object ? { $feel: stringifyJson(object) } : object;
}
