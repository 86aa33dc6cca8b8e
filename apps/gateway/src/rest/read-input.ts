import { setImmediate as yieldToEventLoop } from 'node:timers/promises';
import type { api } from '@millrace/contracts';
import type { FastifyRequest } from 'fastify';
import { type Form, idempotencyKeyOf, readForm, readJson, takeBytes } from '../http/read-request';
import { unwrap } from '../operations/refusals';
import type { RouteInput } from '../operations/route-input';

const SLOW_TO_PARSE_BYTES = 1024 * 1024;

/** Decodes a request to our API. The operations layer validates the result. */
export async function readInput(request: FastifyRequest, route: api.Route): Promise<RouteInput> {
  const input = await readBody(route, takeBytes(request), request.headers['content-type']);
  input.id = Object.values(request.params as Record<string, string>)[0];
  input.query = request.query as object;
  input.idempotencyKey = idempotencyKeyOf(request);
  return input;
}

export async function readBody(
  route: api.Route,
  bytes: Buffer,
  contentType: string | undefined,
): Promise<RouteInput> {
  const form = route.consumes && (await readFiles(bytes, contentType, route));
  const body = route.body && !form ? unwrap(readJson(bytes)) : undefined;
  // Other requests can run between the parsing of a large body and the work on it.
  if (bytes.length > SLOW_TO_PARSE_BYTES) await yieldToEventLoop();
  return { body, files: form?.files, orgId: form?.fields.org_id, content: bytes };
}

/** For a route that accepts files. It returns undefined if the request is JSON instead. */
async function readFiles(
  bytes: Buffer,
  contentType: string | undefined,
  route: api.Route,
): Promise<Form | undefined> {
  const type = contentType?.toLowerCase() ?? '';
  if (type.startsWith('multipart/form-data') && route.body) {
    return unwrap(await readForm(bytes, contentType));
  }
  const isJson = type.includes('json') || (!type.includes('xml') && bytes[0] === '{'.charCodeAt(0));
  if (route.body && isJson) return undefined;
  return { fields: {}, files: bytes.length > 0 ? [{ name: 'body', bytes }] : [] };
}
