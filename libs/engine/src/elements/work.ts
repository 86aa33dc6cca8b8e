/** Opens and ends the work that elements give to workers and people: jobs and user tasks. */
import { textOf } from '@millrace/bpmn';
import type { JobWait, TaskWait, Variables } from '@millrace/contracts';
import { completeWith } from '../lifecycle/run';
import type { Token } from '../state/state';
import { IncidentCause } from '../step/incident-cause';
import type { Step } from '../step/step';

export function openWork(step: Step, token: Token, work: JobWait | TaskWait): undefined {
  if (step.engine.batch.beforeOpenWork(step, token, work)) return undefined;
  const { id, elementId, headers } = work;
  if (work.kind === 'job') {
    const { topic, retries } = work;
    step.emit({
      type: 'JobCreated',
      elementId,
      token: token.id,
      jobId: id,
      topic,
      retries,
      headers,
    });
    return undefined;
  }
  step.emit({
    type: 'TaskCreated',
    elementId,
    token: token.id,
    taskId: id,
    name: work.name ?? undefined,
    assignee: work.assignee ?? undefined,
    candidateGroups: work.candidateGroups.length > 0 ? work.candidateGroups : undefined,
    candidateUsers: work.candidateUsers.length > 0 ? work.candidateUsers : undefined,
    headers,
  });
  return undefined;
}

export function finishWork(step: Step, token: Token, result?: Variables, locals?: Variables): void {
  const element = step.elementOf(token);
  const { id: elementId, awaitsReply, listeners } = element;
  if (listeners && step.engine.listeners.beforeCompleteTask(step, token, result)) return;
  const messageId = awaitsReply && textOf(result?.emailMessageId ?? locals?.emailMessageId);
  if (messageId) step.emit({ type: 'EmailSent', elementId, token: token.id, messageId });
  const name = 'job' in element ? element.job?.resultVariable : undefined;
  completeWith(step, token, name && result ? withResultAs(step, name, result) : result, locals);
}

/** The job of a bean call or a script gives its value as `result`. */
function withResultAs(step: Step, name: string, variables: Variables): Variables {
  const { result, ...others } = variables;
  if (result === undefined || Object.hasOwn(others, name)) return variables;
  return { ...(step.process.rules.taskExpression === 'job' ? variables : others), [name]: result };
}

export function outOfRetries(elementId: string, errorMessage: string | undefined): IncidentCause {
  const reason = errorMessage ? `: ${errorMessage}` : '.';
  const message = `The job at "${elementId}" has no retries left${reason}`;
  return new IncidentCause('JOB_OUT_OF_RETRIES', message, elementId);
}
