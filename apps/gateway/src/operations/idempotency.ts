import { hash } from 'node:crypto';
import { type Caller, ok, type Result } from '@millrace/contracts';
import { invalidRequest } from './refusals';
import type { UploadedFile } from './resources';

const MAX_KEY_LENGTH = 1024;

/** What a key applies to. The same key in another scope is another request. */
export interface IdempotencyScope {
  /** The pattern of the path, such as `/api/v1/jobs/:id/complete`. */
  path: string;
  parameters: object;
}

export interface IdempotencyInput {
  key: string | undefined;
  scope: IdempotencyScope;
  /** The body, or its files: the bytes of a multipart body differ each time that it is sent. */
  content: string | Uint8Array | UploadedFile[];
}

/** Ids and fingerprints are stored for seven days, so no release may compute them differently. */
export function idempotencyOf(
  orgId: string,
  { key, scope, content }: IdempotencyInput,
): Result<Caller['once']> {
  if (!key) return ok(undefined);
  if (key.length > MAX_KEY_LENGTH) {
    return invalidRequest(`An Idempotency-Key may have ${MAX_KEY_LENGTH} characters.`);
  }
  const id = digest(JSON.stringify([orgId, scope.path, scope.parameters, key]));
  const body = Array.isArray(content) ? content.map(({ bytes }) => digest(bytes)).join() : content;
  return ok({ id, fingerprint: digest(body) });
}

function digest(content: string | Uint8Array): string {
  return hash('sha256', content, 'base64url').slice(0, 24);
}
