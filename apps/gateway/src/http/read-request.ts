import { type api, isJsonObject, isName, ok, refuse, type Result } from '@millrace/contracts';
import { LongNumber, parseJson } from '@millrace/feel';
import { decodeText } from '@millrace/xml';
import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import type { UploadedFile } from './call';
import { refuseIfTooManyValues } from './parsed-size';
import { invalidRequest, Refused, unwrap } from './problems';

const MAX_ISSUES = 10;
/** Input with more values is checked only up to its first fault, since each fault takes memory. */
const MOST_FULLY_CHECKED = 10_000;
const STOP_AT_FIRST_FAULT = { abortEarly: true } as z.core.ParseContext<z.core.$ZodIssue>;

export interface Form {
  fields: Record<string, string>;
  files: UploadedFile[];
}

export function bytesOf(request: FastifyRequest): Buffer {
  return Buffer.isBuffer(request.body) ? request.body : Buffer.alloc(0);
}

/** A parameter of the path. What cannot be a name cannot be looked for. */
export function readId(given: string): string {
  if (isName(given)) return given;
  throw new Refused(refuse('notFound', 'NOT_FOUND', 'Nothing has such an id.'));
}

export function readBody<Body>(request: FastifyRequest, schema: z.ZodType<Body>): Body {
  return unwrap(validate(schema, unwrap(readJson(request)), 'The body'));
}

/** Whatever its Content-Type, since `curl -d` calls everything a form. No body is an empty object. */
function readJson(request: FastifyRequest): Result<unknown> {
  const bytes = bytesOf(request);
  if (bytes.length === 0) return ok({});
  const text = decodeText('body', bytes);
  if (!text.ok) return refuse('malformed', 'INVALID_JSON', 'The body is not UTF-8.');
  const tooLarge = refuseIfTooManyValues([text.value]);
  if (tooLarge) return tooLarge;
  try {
    return ok(parseJson(text.value));
  } catch (error) {
    return refuse(
      'malformed',
      'INVALID_JSON',
      `The body is not JSON: ${(error as Error).message}.`,
    );
  }
}

export async function readForm(request: FastifyRequest): Promise<Result<Form>> {
  const headers = { 'content-type': request.headers['content-type'] ?? '' };
  const parts = await new Response(bytesOf(request), { headers }).formData().catch(() => undefined);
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

/** The files of a request to a route that takes them, unless it came as JSON. */
export async function readFiles(
  request: FastifyRequest,
  route: api.Route,
): Promise<Result<Form | undefined>> {
  const type = request.headers['content-type']?.toLowerCase() ?? '';
  const bytes = bytesOf(request);
  if (type.startsWith('multipart/form-data') && route.body) return readForm(request);
  const isJson = type.includes('json') || (!type.includes('xml') && bytes[0] === '{'.charCodeAt(0));
  if (route.body && isJson) return ok(undefined);
  return ok({ fields: {}, files: bytes.length > 0 ? [{ name: 'body', bytes }] : [] });
}

export function validate<T>(schema: z.ZodType<T>, given: unknown, where: string): Result<T> {
  const meant = asMeant(schema, given);
  const parsed = schema.safeParse(meant, STOP_AT_FIRST_FAULT);
  if (parsed.success) return ok(parsed.data);
  const { issues } = (hasFewValues(meant) && schema.safeParse(meant).error) || parsed.error;
  const complaints = issues.slice(0, MAX_ISSUES).map(({ path, message }) => {
    const field = z.core.toDotPath(path);
    return field ? `${field}: ${message}` : message;
  });
  return invalidRequest(`${where} is not valid. ${complaints.join('; ')}.`);
}

function hasFewValues(root: unknown): boolean {
  const seen = [root];
  for (const value of seen) {
    if (typeof value !== 'object' || value === null) continue;
    const children: unknown[] = Array.isArray(value) ? value : Object.values(value);
    if (seen.length + children.length > MOST_FULLY_CHECKED) return false;
    seen.push(...children);
  }
  return true;
}

/**
 * Many languages write a field that has no value as null. And where a number stands for its digits,
 * as in a key, so does one that is too long for a double.
 */
function asMeant(schema: z.ZodType, given: unknown): unknown {
  if (!(schema instanceof z.ZodObject) || !isJsonObject(given)) return given;
  const fields = Object.entries<unknown>(given);
  if (!fields.some(([, value]) => value === null || value instanceof LongNumber)) return given;

  const shape = new Map(Object.entries<z.ZodType>(schema.shape));
  const read = (name: string, sample: unknown): unknown => shape.get(name)?.safeParse(sample).data;
  const meant = fields.flatMap(([name, value]) => {
    if (value === null && read(name, null) !== null) return [];
    const isKey = value instanceof LongNumber && read(name, 1) === '1';
    return [[name, isKey ? String(value) : value]];
  });
  return Object.fromEntries(meant);
}
