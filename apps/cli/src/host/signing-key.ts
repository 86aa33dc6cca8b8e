import { readSigningKey, type SigningKey } from '@millrace/audit';
import { UsageError } from '../failure';

/** Undefined unless `MILLRACE_SIGNING_KEY` is set. */
export function signingKey(): SigningKey | undefined {
  const key = readSigningKey(process.env);
  if (!key.ok) throw new UsageError(key.problem.message);
  return key.value;
}
