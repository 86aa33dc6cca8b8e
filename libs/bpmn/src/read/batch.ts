import { readBatch } from '@millrace/batch';
import type { BatchConfiguration } from '@millrace/contracts';
import type { Reader } from './reader';

export function readBatchOf(reader: Reader): BatchConfiguration | undefined {
  const batch = readBatch('', reader.xml);
  if (batch.ok) return batch.value;
  for (const { line = reader.xml.line, message } of batch.problem.faults ?? []) {
    reader.findings.push({ severity: 'fault', line, message });
  }
  return undefined;
}
