/** Handles the commands of workers and people for a job or a user task. */
import { type Refusal, refuse } from '@millrace/contracts';
import { retryTimeOf } from '../elements/retry-cycle';
import { finishWork, outOfRetries } from '../elements/work';
import { evaluationOf } from '../lifecycle/deferral';
import { printable, raiseIncident } from '../lifecycle/incidents';
import { closeWait } from '../lifecycle/interruption';
import { completeListenerJob, invalidResult, whyNoError } from '../listeners/job-results';
import { beforeAssignTask, whyTaskIsBusy } from '../listeners/task';
import type { OpenWait } from '../state/state';
import type { Step } from '../step/step';
import { throwError } from '../triggers/error';
import { answerWithJob } from './evaluations';
import type { CommandOf } from './handler';
import { isRecordsJob, listRecords } from './records';

export function completeJob(
  step: Step,
  job: OpenWait<'job'>,
  command: CommandOf<'completeJob'>,
): Refusal | undefined {
  const { variables, localVariables, result } = command;
  if (step.token(job.token).run && !evaluationOf(step, job)) {
    return completeListenerJob(step, job, command);
  }
  if (result?.denied || result?.corrections) {
    return invalidResult('This job is not that of a task listener. Complete it without a result.');
  }
  if (isRecordsJob(step, job)) return listRecords(step, job, variables);
  const evaluation = evaluationOf(step, job);
  if (evaluation) answerWithJob(step, evaluation, variables);
  else finishWork(step, step.token(job.token), variables, localVariables);
  return undefined;
}

export function throwJobError(
  step: Step,
  job: OpenWait<'job'>,
  { code, errorMessage: message, variables }: CommandOf<'throwError'>,
): Refusal | undefined {
  const token = step.token(job.token);
  const refusal = token.run && whyNoError(step, token);
  if (refusal) return refusal;
  // The job that lists records has no process around it that could catch an error.
  if (step.state.listsRecords) {
    failJob(step, job, { type: 'failJob', id: job.id, retries: 0, errorMessage: message ?? code });
  } else {
    throwError(step, token, { code, message, variables });
  }
  return undefined;
}

export function completeTask(
  step: Step,
  task: OpenWait<'task'>,
  { variables }: CommandOf<'completeTask'>,
): Refusal | undefined {
  const refusal = whyTaskIsBusy(step, task);
  if (!refusal) finishWork(step, step.token(task.token), variables);
  return refusal;
}

export function failJob(
  step: Step,
  job: OpenWait<'job'>,
  failure: CommandOf<'failJob'>,
): undefined {
  const { elementId, id: jobId } = job;
  const retries = Math.max(failure.retries ?? job.retries - 1, 0);
  const errorMessage = failure.errorMessage && printable(failure.errorMessage);
  const availableAt = retryTimeOf(step, job, retries, failure.backoffMs);
  step.emit({ type: 'JobFailed', elementId, jobId, retries, errorMessage, availableAt });
  if (retries > 0) return;
  const evaluation = evaluationOf(step, job);
  if (evaluation) closeWait(step, evaluation);
  const cause = outOfRetries(elementId, errorMessage);
  raiseIncident(
    step,
    step.token(job.token),
    evaluation?.stage ?? 'perform',
    cause,
    evaluation?.result,
  );
}

export function claimTask(
  step: Step,
  task: OpenWait<'task'>,
  { assignee }: CommandOf<'claimTask'>,
): Refusal | undefined {
  const refusal = whyTaskIsBusy(step, task);
  if (refusal || assignee === task.assignee) return refusal;
  if (assignee !== null && task.assignee !== null) {
    const message = `The task is assigned to "${task.assignee}". Unassign it first.`;
    return refuse('conflict', 'TASK_ALREADY_CLAIMED', message);
  }
  if (beforeAssignTask(step, task, assignee)) return undefined;
  step.emit({ type: 'TaskAssigned', elementId: task.elementId, taskId: task.id, assignee });
  return undefined;
}
