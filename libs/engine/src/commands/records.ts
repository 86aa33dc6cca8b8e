import { entryOf, textOf } from '@millrace/bpmn';
import { isName, limits, type Refusal, refuse, type Variables } from '@millrace/contracts';
import type { Step } from '../step/step';

/** Handles the result of a timer start event's job: each listed record starts an instance. */
export function listRecords(
  step: Step,
  elementId: string,
  answer?: Variables,
): Refusal | undefined {
  const records = answer?.records;
  if (!Array.isArray(records)) return malformed('Complete this job with a list in "records".');
  if (records.length > limits.fanOut) {
    const message = `One job can list at most ${limits.fanOut} records.`;
    return refuse('tooLarge', 'TOO_MANY_RECORDS', message);
  }
  const ids = records.map((record) => textOf(entryOf(record, 'id')) ?? '');
  const unnamed = ids.findIndex((id) => id === '' || !isName(id));
  if (unnamed >= 0) {
    return malformed(`Record ${unnamed + 1} has no usable "id". Give each record an id.`);
  }

  const event = step.elementOf({ elementId });
  const type = (event.kind === 'startEvent' && event.records?.type) || '';
  const starts = records.map((record, index) => {
    return { instanceId: step.context.newId(), target: { type, id: ids[index] ?? '' }, record };
  });
  step.emit({ type: 'RecordsListed', elementId, starts });
  return undefined;
}

function malformed(message: string): Refusal {
  return refuse('malformed', 'INVALID_RECORDS', message);
}
