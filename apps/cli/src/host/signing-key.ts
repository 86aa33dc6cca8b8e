import { readPublicKey, readSigningKey, type SigningKey } from '@millrace/audit';
import { UsageError } from '../failure';
import { readText } from '../read-text';

/** Undefined unless `MILLRACE_SIGNING_KEY` is set. */
export function signingKey(): SigningKey | undefined {
  const key = readSigningKey(process.env);
  if (!key.ok) throw new UsageError(key.problem.message);
  return key.value;
}

export async function readPublicKeyFile(path: string): Promise<string> {
  const key = readPublicKey(await readText(path));
  if (!key.ok) throw new UsageError(`${path}: ${key.problem.message}`);
  return key.value;
}
