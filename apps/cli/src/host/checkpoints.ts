import { type CheckpointReport, restartChain } from '@millrace/audit';
import type { ReplayOptions } from '../commands/replay';
import { UsageError } from '../failure';
import { counted, printJson } from '../output';
import { withStore } from './open-store';
import { readPublicKeyFile, signingKey } from './signing-key';

/** The keys that may have signed the checkpoints: those of `--public-key`, and the signing key's. */
export async function readTrustedKeys({ publicKey = [] }: ReplayOptions): Promise<string[]> {
  const given = await Promise.all(publicKey.map(readPublicKeyFile));
  const own = signingKey()?.publicKey;
  return own ? [...given, own] : given;
}

export function describeCheckpoints(report: CheckpointReport, hasKeys: boolean): string[] {
  const { span, checkpoints, findings } = report;
  const lines: string[] = [];
  if (span) {
    const [first, last] = [span.firstSignedAt, span.lastSignedAt].map((at) =>
      new Date(at).toISOString(),
    );
    lines.push(`Checked ${counted(checkpoints, 'signed checkpoint')}, from ${first} to ${last}.`);
    lines.push(`The last has the digest ${span.lastDigest}.`);
    if (!hasKeys) lines.push('Nothing says whose key signed them. Give it with --public-key.');
  }
  if (findings > 0) lines.push('The store is not as it was signed.');
  return lines;
}

export function runSignAgain(options: ReplayOptions): Promise<void> {
  const key = signingKey();
  if (!key) throw new UsageError('--sign-again needs the key in MILLRACE_SIGNING_KEY.');
  return withStore(options, async (database) => {
    await database.transaction((sql) => restartChain(sql, key), 'BEGIN');
    if (options.json) return printJson({ ok: true });
    console.log('The old checkpoints are removed. The history service signs the log as it is now.');
  });
}
