import { readBatch } from '@millrace/batch';
import type { ElementDescription } from '@millrace/bpmn';
import type { BatchConfiguration } from '@millrace/contracts';
import { changeBatch } from '../settings/batch-change';
import type { Draft } from './draft';

/** What the model says, with the changes that the settings make. */
export function batchOf(
  draft: Draft,
  element: ElementDescription,
  isTask: boolean,
): BatchConfiguration | undefined {
  const { file, findings } = draft;
  const entry = draft.entryOf(element.id);
  const place = draft.placeOf(element);
  if (entry?.batch === null) return undefined;

  const xml = file.find(element.id);
  const written =
    (xml && findings.take(place, readBatch(file.name, xml))) ??
    (entry?.olderBatch && findings.take(place, entry.olderBatch));
  const activity: BatchConfiguration['activity'] = isTask ? 'task' : 'subProcess';
  const batch = entry?.batch
    ? changeBatch({ ...written, activity }, entry.batch, entry.place, findings)
    : written && { ...written, activity };
  for (const name of batch?.groupBy ?? []) {
    if (draft.variables.has(name)) continue;
    const complaint = `The batch groups by "${name}", which is not drawn, so all are in one group.`;
    findings.warn(place, `${complaint} Draw it.`);
  }
  return batch;
}
