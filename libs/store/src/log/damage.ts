import { truncate } from '@millrace/text';
import { hashOf, type LogRecord } from './record';

/** Why a record cannot follow the one that ends at `version`, if it cannot. */
export function findGap(record: LogRecord, version: number): string | undefined {
  if (record.first_version === version + 1) return undefined;
  return `The record at version ${version + 1} is missing: the next begins at ${record.first_version}.`;
}

export function findWrongHash(record: LogRecord, previousHash: string): string | undefined {
  if (hashOf(record, previousHash) === record.hash) return undefined;
  return (
    `The record at version ${record.first_version} does not match its hash: ` +
    'it was changed or moved, or it follows a record that was lost.'
  );
}

export function describeMissing(after: number, upTo: number): string {
  return `The records from version ${after + 1} to ${upTo} are missing.`;
}

export function describeUnreadable(record: LogRecord, error: unknown): string {
  const reason = error instanceof Error ? error.message : String(error);
  return `The record at version ${record.first_version} cannot be replayed: ${truncate(reason, 500)}`;
}

export function describeMissingDefinition(id: string): string {
  return `Its definition ${id} is missing.`;
}
