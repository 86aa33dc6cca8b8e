import type { Element } from '@millrace/bpmn';
import type { Token } from '../state/state';
import type { Step } from '../step/step';

const RETRIES = 3;

/** Creates the job that lists the records for one firing of a timer start event. */
export function createRecordsJob(step: Step, token: Token, start: Element): undefined {
  const records = start.kind === 'startEvent' ? start.records : undefined;
  step.emit({
    type: 'JobCreated',
    elementId: start.id,
    token: token.id,
    jobId: step.nextWaitId(),
    topic: records?.topic ?? start.id,
    retries: RETRIES,
    headers: { recordType: records?.type ?? null },
  });
  return undefined;
}
