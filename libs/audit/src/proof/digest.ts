import { hash } from 'node:crypto';
import type { api } from '@millrace/contracts';
import { eventsOf, type LogRecord } from '@millrace/store';

export type ProofHead = Pick<
  api.Proof,
  'instance_id' | 'org_id' | 'version' | 'created_at' | 'public_key'
>;

export function modelDigestOf(model: api.ProofModel): string {
  const { definition_id, process_key, version, resource, content } = model;
  return hash('sha256', JSON.stringify([definition_id, process_key, version, resource, content]));
}

/** The hash of the last record covers all the records. */
export function proofDigestOf(proof: ProofHead, lastHash: string, modelDigests: string[]): string {
  const { instance_id, org_id, version, created_at, public_key } = proof;
  const fields = [instance_id, org_id, version, lastHash, modelDigests, created_at, public_key];
  return hash('sha256', JSON.stringify(['millrace-proof/1', ...fields]));
}

/** The process versions that a record starts its instance on, or moves it to. */
export function definitionsIn(record: LogRecord): string[] {
  if (!record.events.includes('"definitionId"')) return [];
  return eventsOf(record).flatMap((event) =>
    'definitionId' in event && 'processKey' in event ? String(event.definitionId) : [],
  );
}
