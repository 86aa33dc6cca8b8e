import { readBatch } from '@millrace/batch';
import type { ElementDescription } from '@millrace/bpmn';
import type { BatchConfiguration } from '@millrace/contracts';
import { changeBatch } from '../settings/batch-change';
import type { PlanBuilder } from './plan-builder';

/** The model's batch configuration, with the changes from the settings applied. */
export function batchOf(
  builder: PlanBuilder,
  element: ElementDescription,
  isTask: boolean,
): BatchConfiguration | undefined {
  const { file, findings } = builder;
  const entry = builder.entryOf(element.id);
  const place = builder.placeOf(element);
  if (entry?.batch === null) return undefined;

  const xml = file.find(element.id);
  const written =
    (xml && findings.take(place, readBatch(file.name, xml))) ??
    (entry?.fallbackBatch && findings.take(place, entry.fallbackBatch));
  const activity: BatchConfiguration['activity'] = isTask ? 'task' : 'subProcess';
  const batch = entry?.batch
    ? changeBatch({ ...written, activity }, entry.batch, entry.place, findings)
    : written && { ...written, activity };
  for (const name of batch?.groupBy ?? []) {
    if (builder.variables.has(name)) continue;
    const problem = `The batch groups by "${name}", which is not drawn, so all instances are in one group.`;
    findings.warn(place, `${problem} Draw it.`);
  }
  return batch;
}
