import { type Element, entryOf, textOf } from '@millrace/bpmn';
import {
  isName,
  type Json,
  limits,
  type Refusal,
  refuse,
  type Variables,
} from '@millrace/contracts';
import { putToken } from '../lifecycle/flows';
import { stopScope } from '../lifecycle/interruption';
import { ownValue } from '../state/scopes';
import type { OpenWait, Token } from '../state/state';
import type { Step } from '../step/step';
import { recordsTopicOf } from '../triggers/records-topic';

export function isRecordsJob(step: Step, job: OpenWait<'job'>): boolean {
  const event = step.process.elements.get(job.elementId);
  return step.state.listsRecords || recordsTopicOf(event) === job.topic;
}

/**
 * Handles the result of a timer start event's job: each listed record starts an instance, or a run
 * of the event sub-process.
 */
export function listRecords(
  step: Step,
  { elementId, token }: OpenWait<'job'>,
  answer?: Variables,
): Refusal | undefined {
  const records = answer?.records;
  if (!Array.isArray(records)) return malformed('Complete this job with a list in "records".');
  if (records.length > limits.fanOut) {
    const message = `One job can list at most ${limits.fanOut} records.`;
    return refuse('tooLarge', 'TOO_MANY_RECORDS', message);
  }
  const ids = records.map(idOf);
  const unnamed = ids.findIndex((id) => id === '' || !isName(id));
  if (unnamed >= 0) {
    return malformed(`Record ${unnamed + 1} has no usable "id". Give each record an id.`);
  }

  const event = step.elementOf({ elementId });
  if (event.kind === 'startEvent' && event.parent) {
    return startRuns(step, step.token(token), event.interrupts, event.parent, records);
  }
  const type = (event.kind === 'startEvent' && event.records?.type) || '';
  const starts = records.map((record, index) => {
    return { instanceId: step.context.newId(), target: { type, id: ids[index] ?? '' }, record };
  });
  step.emit({ type: 'RecordsListed', elementId, starts });
  return undefined;
}

/** An event sub-process has at most one active run for a record. */
function startRuns(
  step: Step,
  lister: Token,
  interrupts: boolean,
  subProcess: Element,
  records: readonly Json[],
): Refusal | undefined {
  if (step.state.tokens.size + records.length > limits.tokens) {
    const message = `An instance can have at most ${limits.tokens} tokens. List fewer records.`;
    return refuse('tooLarge', 'TOO_MANY_RECORDS', message);
  }
  const scope = step.parentOf(lister);
  const runs = [...(scope.children ?? [])].filter(({ elementId }) => elementId === subProcess.id);
  const active = new Set(runs.map((run) => idOf(ownValue(run, 'record') ?? null)));
  step.emit({ type: 'ElementCompleted', elementId: lister.elementId, token: lister.id });
  if (interrupts && records.length > 0) stopScope(step, scope);
  for (const record of records) {
    if (active.has(idOf(record))) continue;
    active.add(idOf(record));
    const run = putToken(step, scope, subProcess, { variables: { record } });
    if (!step.engine.listeners.beforeSuccessor(step, run, 'enter')) step.schedule(run, 'enter');
  }
  step.schedule(scope, 'advance');
  return undefined;
}

function idOf(record: Json): string {
  return textOf(entryOf(record, 'id')) ?? '';
}

function malformed(message: string): Refusal {
  return refuse('malformed', 'INVALID_RECORDS', message);
}
