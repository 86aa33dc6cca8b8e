import {
  type api,
  isClusterId,
  notFound,
  ok,
  type ProofPage,
  type ProofSeal,
  type Refusal,
  refuse,
  type Result,
} from '@millrace/contracts';
import {
  describeMissing,
  describeMissingDefinition,
  explainMissing,
  findGap,
  findWrongHash,
  type LogRecord,
  readCheckpoint,
  readVersion,
  readVersions,
  type Sql,
} from '@millrace/store';
import type { SigningKey } from '../signing/keys';
import { definitionsIn, modelDigestOf, proofDigestOf } from './digest';

/** Reads the next records of a proof, and refuses a history that does not match its hashes. */
export async function readProofPage(
  sql: Sql,
  { orgId, id, after, upTo }: { orgId: string; id: string; after: number; upTo?: number },
): Promise<Result<ProofPage>> {
  // The head is read first, so the log cannot be behind it unless records are lost.
  const previous = await readCheckpoint(sql, id, after);
  const stored = isClusterId(id) ? 0 : await readVersion(sql, orgId, id);
  if (stored === 0) return explainMissing(sql, orgId, id, notFound('instance', id));
  const version = upTo ?? previous.head;
  if (stored < version) return unprovable(describeMissing(stored, version));
  const records = await readVersions(sql, id, after + 1, version);
  if (records.length === 0) return unprovable(describeMissing(after, version));
  let reached = after;
  let { hash } = previous;
  for (const record of records) {
    const damage = findGap(record, reached) ?? findWrongHash(record, hash);
    if (damage) return unprovable(damage);
    ({ hash, last_version: reached } = record);
  }
  const definitionIds = [...new Set(records.flatMap(definitionsIn))];
  return ok({ version, records: records.map(toProofRecord), definitionIds });
}

export async function readProofModel(
  sql: Sql,
  orgId: string,
  id: string,
): Promise<Result<api.ProofModel>> {
  const [model] = await sql.query<api.ProofModel>(
    `SELECT id AS definition_id, key AS process_key, version, resource, content
     FROM definitions JOIN resources USING (deployment_id)
     WHERE id = $1 AND org_id = $2 AND resources.name = resource`,
    [id, orgId],
  );
  return model ? ok(model) : unprovable(describeMissingDefinition(id));
}

export async function sealProof(
  sql: Sql,
  key: SigningKey | undefined,
  request: { orgId: string; id: string; version: number; hash: string; definitionIds: string[] },
): Promise<Result<ProofSeal>> {
  const { orgId, id, version, hash } = request;
  if ((await readCheckpoint(sql, id, version)).hash !== hash) {
    return unprovable('It was changed or erased while the proof was made.');
  }
  const modelDigests: string[] = [];
  for (const definitionId of request.definitionIds) {
    const model = await readProofModel(sql, orgId, definitionId);
    if (!model.ok) return model;
    modelDigests.push(modelDigestOf(model.value));
  }
  const seal = { created_at: new Date().toISOString(), public_key: key?.publicKey ?? null };
  const head = { instance_id: id, org_id: orgId, version, ...seal };
  const digest = proofDigestOf(head, hash, modelDigests);
  return ok({ ...seal, digest, signature: key?.sign(digest) ?? null });
}

function toProofRecord(record: LogRecord): api.ProofRecord {
  const { first_version, last_version, at, seq, actor, request_id, events, hash } = record;
  return { first_version, last_version, at, seq, actor, request_id, events, hash };
}

function unprovable(reason: string): Refusal {
  const message = `This history cannot be proved. ${reason} "millrace replay --verify" checks the store.`;
  return refuse('conflict', 'HISTORY_UNREADABLE', message);
}
