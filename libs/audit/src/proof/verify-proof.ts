import {
  api,
  type InstanceStatus,
  ok,
  type Refusal,
  refuse,
  type Result,
} from '@millrace/contracts';
import type { InstanceState } from '@millrace/engine';
import type { LogRecord } from '@millrace/store';
import { z } from 'zod';
import { isSignedBy } from '../signing/keys';
import { StreamReplay } from '../stream-replay';
import { definitionsIn, modelDigestOf, proofDigestOf } from './digest';

export interface VerifiedProof {
  instance_id: string;
  org_id: string;
  process_key: string;
  /** The state that its events lead to. */
  state: InstanceStatus;
  events: number;
  records: number;
  created_at: string;
  /** `trusted` means signed by the given key, and `unchecked` by the key in the file itself. */
  signature: 'trusted' | 'unchecked' | 'none';
  public_key: string | null;
}

/** Checks a proof's text with nothing but that text and, if given, the signer's public key. */
export function verifyProof(text: string, publicKey?: string): Result<VerifiedProof> {
  const parsed = parse(text);
  if (!parsed.ok) return parsed;
  const proof = parsed.value;
  const { instance_id, org_id, created_at, public_key } = proof;

  const replay = new StreamReplay(instance_id);
  const named = new Set<string>();
  for (const stored of proof.records) {
    const record: LogRecord = { stream_id: instance_id, org_id, ...stored };
    replay.add(record);
    if (replay.damage) return invalid(replay.damage);
    for (const id of definitionsIn(record)) named.add(id);
  }
  if (replay.version === 0 || replay.version !== proof.version) {
    return invalid(`Its records end at version ${replay.version}, and not at ${proof.version}.`);
  }
  const missing = [...named].find((id) => !proof.models.some((each) => each.definition_id === id));
  if (missing) return invalid(`The model of the definition ${missing} is missing.`);

  const lastHash = proof.records.at(-1)?.hash ?? '';
  if (proofDigestOf(proof, lastHash, proof.models.map(modelDigestOf)) !== proof.digest) {
    return invalid('It does not match its digest: a model, a record or another field was changed.');
  }
  const signature = checkSignature(proof, publicKey);
  if (!signature.ok) return signature;
  const { processKey, status } = replay.state as InstanceState;
  return ok({
    instance_id,
    org_id,
    process_key: processKey,
    state: status,
    events: proof.version,
    records: proof.records.length,
    created_at,
    signature: signature.value,
    public_key,
  });
}

function checkSignature(
  { public_key, digest, signature }: api.Proof,
  trusted: string | undefined,
): Result<VerifiedProof['signature']> {
  if (public_key === null && signature === null) {
    return trusted === undefined ? ok('none') : invalid('It is not signed.');
  }
  if (public_key === null || signature === null || !isSignedBy(public_key, digest, signature)) {
    return invalid('Its signature is wrong or missing.');
  }
  if (trusted === undefined) return ok('unchecked');
  return trusted === public_key ? ok('trusted') : invalid('It is signed with another key.');
}

function parse(text: string): Result<api.Proof> {
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    return invalid('It is not JSON. It may have been cut short.');
  }
  const proof = api.proof.safeParse(json);
  if (proof.success) {
    // Parsing keeps only the last field of a name, so no hash would cover an earlier one.
    const hasRepeats = countFields(text) !== countFields(JSON.stringify(json));
    return hasRepeats ? invalid('It has two fields of the same name.') : ok(proof.data);
  }
  const [issue] = proof.error.issues;
  const field = z.core.toDotPath(issue?.path ?? []);
  return invalid(
    `It does not have the form of a proof. ${field && `${field}: `}${issue?.message}.`,
  );
}

/** In valid JSON, each colon outside a string follows the name of a field. */
function countFields(json: string): number {
  let count = 0;
  let isInString = false;
  for (let index = 0; index < json.length; index++) {
    const character = json[index];
    if (character === '\\') index++;
    else if (character === '"') isInString = !isInString;
    else if (character === ':' && !isInString) count++;
  }
  return count;
}

function invalid(message: string): Refusal {
  return refuse('unprocessable', 'INVALID_PROOF', message);
}
