import { ok, refuse, type Result } from '@millrace/contracts';
import { parseJson } from '@millrace/feel';
import { decodeText } from '@millrace/xml';
import type { FastifyRequest } from 'fastify';
import { refuseIfTooManyValues } from '../operations/limits/parsed-size';
import type { UploadedFile } from '../operations/resources';

export interface Form {
  fields: Record<string, string>;
  files: UploadedFile[];
}

export function bytesOf(request: FastifyRequest): Buffer {
  return Buffer.isBuffer(request.body) ? request.body : Buffer.alloc(0);
}

/** Removes the body from the request, which would otherwise keep it during a long poll. */
export function takeBytes(request: FastifyRequest): Buffer {
  const bytes = bytesOf(request);
  request.body = undefined;
  return bytes;
}

export function idempotencyKeyOf({ method, headers }: FastifyRequest): string | undefined {
  const key = headers['idempotency-key'];
  return method === 'POST' && typeof key === 'string' ? key : undefined;
}

/**
 * The Content-Type is ignored, because `curl -d` labels every body as a form. An empty body is read
 * as an empty object.
 */
export function readJson(bytes: Buffer): Result<unknown> {
  if (bytes.length === 0) return ok({});
  const text = decodeText('body', bytes);
  if (!text.ok) return refuse('malformed', 'INVALID_JSON', 'The body is not UTF-8.');
  return refuseIfTooManyValues([text.value]) ?? readJsonText(text.value);
}

export function readJsonText(text: string): Result<unknown> {
  try {
    return ok(text === '' ? {} : parseJson(text));
  } catch (error) {
    const message = `The body is not JSON: ${(error as Error).message}.`;
    return refuse('malformed', 'INVALID_JSON', message);
  }
}

export async function readForm(bytes: Buffer, contentType = ''): Promise<Result<Form>> {
  const headers = { 'content-type': contentType };
  const parts = await new Response(bytes, { headers }).formData().catch(() => undefined);
  if (!parts) {
    return refuse('malformed', 'INVALID_FORM', 'The body is not well-formed multipart/form-data.');
  }
  const fields: [string, string][] = [];
  const files: UploadedFile[] = [];
  for (const [field, part] of parts) {
    if (typeof part !== 'string') {
      files.push({ name: part.name || field, bytes: new Uint8Array(await part.arrayBuffer()) });
    } else if (/^\s*<.*definitions/s.test(part.slice(0, 4096))) {
      // A model that was added to the form as text, without a file name.
      files.push({ name: field, bytes: Buffer.from(part) });
    } else {
      fields.push([field, part]);
    }
  }
  return ok({ fields: Object.fromEntries(fields), files });
}
