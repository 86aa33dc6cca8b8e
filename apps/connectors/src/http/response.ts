import { parseJson, stringifyJson } from '@millrace/client';
import { isJsonObject } from '@millrace/contracts';
import { repairWindows1252 } from '@millrace/text';
import { incident } from '../inputs';
import type { HttpPolicy } from './policy';
import type { Secrets } from './secrets';

/** A response without secrets or cookies. */
export interface HttpAnswer {
  status: number;
  reason: string;
  /** The names are in lower case. */
  headers: Record<string, string>;
  /** Null for an empty body. */
  text: string | null;
  encoding?: 'base64';
}

interface HttpResult {
  status: number;
  headers: Record<string, string>;
  body: unknown;
  encoding?: 'base64';
}

export async function readAnswer(response: Response, policy: HttpPolicy): Promise<HttpAnswer> {
  const { secrets, maxBytes } = policy;
  const headers = [...response.headers]
    .filter(([name]) => name !== 'set-cookie')
    .map(([name, value]) => [name, secrets.redact(value)]);
  const head = {
    status: response.status,
    reason: secrets.redact(response.statusText),
    headers: Object.fromEntries(headers),
  };

  const bytes = await readBytes(response, maxBytes);
  if (bytes.length === 0) return { ...head, text: null };
  const type = response.headers.get('content-type') ?? '';
  const text = await decode(bytes, /charset="?([\w-]+)/i.exec(type)?.[1]);
  if (text === undefined) {
    const redacted = Buffer.from(secrets.redact(bytes.toString('latin1')), 'latin1');
    return { ...head, text: redacted.toString('base64'), encoding: 'base64' };
  }
  return { ...head, text: secrets.redact(text) };
}

/** The answer as a task's result. A body that is declared as JSON is parsed. */
export function toResult(
  { status, headers, text, encoding }: HttpAnswer,
  secrets: Secrets,
): HttpResult {
  if (encoding) return { status, headers, body: text, encoding };
  const isJson = text !== null && /[/+]json\b/i.test(headers['content-type'] ?? '');
  return { status, headers, body: isJson ? jsonOrText(text, secrets) : text };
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

async function decode(bytes: Buffer, charset = 'utf-8'): Promise<string | undefined> {
  try {
    const decoder = new TextDecoder(charset, { fatal: true });
    if (decoder.encoding === 'euc-kr') return await decodeKorean(bytes);
    const text = decoder.decode(bytes);
    return decoder.encoding === 'windows-1252' ? repairWindows1252(text) : text;
  } catch {
    return undefined;
  }
}

/** Node lacks Microsoft's additions to EUC-KR, and reads some of them as other characters. */
async function decodeKorean(bytes: Buffer): Promise<string | undefined> {
  const { default: iconv } = await import('iconv-lite');
  const text = iconv.decode(bytes, 'cp949');
  return text.includes('\uFFFD') ? undefined : text;
}

export function jsonOrText(text: string, secrets: Secrets): unknown {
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
