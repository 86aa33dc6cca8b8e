import { createPrivateKey, createPublicKey, type KeyObject, sign, verify } from 'node:crypto';
import { ok, refuse, type Result } from '@millrace/contracts';

const GENERATE = 'Make one with "openssl genpkey -algorithm ed25519".';

/** Signs digests. A proof's digest and a checkpoint's begin with different words before hashing. */
export class SigningKey {
  /** In PEM. */
  readonly publicKey: string;

  constructor(private readonly key: KeyObject) {
    this.publicKey = toPem(createPublicKey(key));
  }

  sign(digest: string): string {
    return sign(null, Buffer.from(digest), this.key).toString('base64');
  }
}

/** Reads `MILLRACE_SIGNING_KEY`. The value is undefined if that is not set. */
export function readSigningKey(env: NodeJS.ProcessEnv): Result<SigningKey | undefined> {
  const text = env.MILLRACE_SIGNING_KEY;
  if (!text?.trim()) return ok(undefined);
  const key = parse(createPrivateKey, text);
  if (key) return ok(new SigningKey(key));
  const message = `MILLRACE_SIGNING_KEY must hold an unencrypted Ed25519 private key in PEM. ${GENERATE}`;
  return refuse('malformed', 'INVALID_KEY', message);
}

/** Returns the key in the form in which proofs and checkpoints hold it. */
export function readPublicKey(text: string): Result<string> {
  const key = parse(createPublicKey, text);
  if (key) return ok(toPem(key));
  const message =
    'It is not an Ed25519 public key in PEM. "openssl pkey -pubout" makes one from the signing key.';
  return refuse('malformed', 'INVALID_KEY', message);
}

export function isSignedBy(publicKey: string, digest: string, signature: string): boolean {
  const key = parse(createPublicKey, publicKey);
  const bytes = Buffer.from(signature, 'base64');
  // Decoding skips what is not base64, so several texts would give the same bytes.
  if (!key || bytes.toString('base64') !== signature) return false;
  return verify(null, Buffer.from(digest), key, bytes);
}

/** Some ways of setting a variable cannot hold a line break, so `\n` stands for one. */
function parse(create: (pem: string) => KeyObject, text: string): KeyObject | undefined {
  try {
    const key = create(text.replaceAll('\\n', '\n').replace(/^[ \t]+/gm, ''));
    return key.asymmetricKeyType === 'ed25519' ? key : undefined;
  } catch {
    return undefined;
  }
}

function toPem(key: KeyObject): string {
  return key.export({ type: 'spki', format: 'pem' }).toString();
}
