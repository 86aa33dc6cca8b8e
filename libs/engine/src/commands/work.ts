/** What workers and people do to a job, a user task or an incident. */
import { textOf } from '@millrace/bpmn';
import {
  type InstanceCommand,
  notFound,
  type Refusal,
  refuse,
  type Variables,
} from '@millrace/contracts';
import { printable, raiseIncident } from '../lifecycle/incidents';
import { completeWith, run } from '../lifecycle/run';
import type { OpenWait, Token } from '../state/state';
import { growthBy } from '../step/capacity';
import { Obstacle } from '../step/obstacle';
import type { Step } from '../step/step';
import { throwError } from '../triggers/error';
import { listRecords } from './records';
import { whyFull, whySuspended, whyTooLarge } from './refusals';

const KINDS = {
  completeJob: 'job',
  failJob: 'job',
  throwError: 'job',
  claimTask: 'task',
  completeTask: 'task',
  resolveIncident: 'incident',
} as const;

type Work = Extract<InstanceCommand, { type: keyof typeof KINDS }>;

export function work(step: Step, command: Work): Refusal | undefined {
  const { state } = step;
  const kind = KINDS[command.type];
  const wait = state.waits.get(command.id);
  if (wait?.kind !== kind) return notFound(kind, command.id);
  const refusal = whySuspended(state) ?? whyFull(state);
  if (refusal) return refusal;
  if ('members' in command && command.members?.length) {
    const message = `The ${kind} "${wait.id}" is no batch's, so it has no members. Give "variables" alone.`;
    return refuse('malformed', 'NOT_A_MEMBER', message);
  }

  const token = step.token(wait.token);
  const tooLarge = 'variables' in command && whyTooLarge(state, growthBy(token, command.variables));
  if (tooLarge) return tooLarge;
  switch (command.type) {
    case 'completeJob':
      if (state.listsRecords) return listRecords(step, wait.elementId, command.variables);
      finishWork(step, token, command.variables, command.localVariables);
      break;
    case 'completeTask':
      finishWork(step, token, command.variables);
      break;
    case 'failJob':
      failJob(step, wait as OpenWait<'job'>, command);
      break;
    case 'throwError': {
      const { code, errorMessage: message, variables } = command;
      // The job that lists records has no process around it that could catch an error.
      if (!state.listsRecords) throwError(step, token, { code, message, variables });
      else failJob(step, wait as OpenWait<'job'>, { retries: 0, errorMessage: message ?? code });
      break;
    }
    case 'claimTask':
      return claim(step, wait as OpenWait<'task'>, command.assignee);
    case 'resolveIncident':
      resolve(step, token, wait as OpenWait<'incident'>);
  }
  return undefined;
}

export function finishWork(step: Step, token: Token, result?: Variables, locals?: Variables): void {
  const { id: elementId, awaitsReply } = step.elementOf(token);
  const messageId = awaitsReply && textOf(result?.emailMessageId ?? locals?.emailMessageId);
  if (messageId) step.emit({ type: 'EmailSent', elementId, token: token.id, messageId });
  completeWith(step, token, result, locals);
}

export function outOfRetries(elementId: string, errorMessage: string | undefined): Obstacle {
  const reason = errorMessage ? `: ${errorMessage}` : '.';
  const message = `The job at "${elementId}" has no retries left${reason}`;
  return new Obstacle('JOB_OUT_OF_RETRIES', message, elementId);
}

function failJob(
  step: Step,
  job: OpenWait<'job'>,
  failure: { retries?: number; errorMessage?: string; backoffMs?: number },
): void {
  const { elementId, id: jobId } = job;
  const retries = Math.max(failure.retries ?? job.retries - 1, 0);
  const errorMessage = failure.errorMessage && printable(failure.errorMessage);
  const availableAt = retries > 0 && failure.backoffMs ? step.now + failure.backoffMs : undefined;
  step.emit({ type: 'JobFailed', elementId, jobId, retries, errorMessage, availableAt });
  if (retries > 0) return;
  raiseIncident(step, step.token(job.token), 'perform', outOfRetries(elementId, errorMessage));
}

function claim(step: Step, task: OpenWait<'task'>, assignee: string | null): Refusal | undefined {
  if (assignee === task.assignee) return undefined;
  if (assignee !== null && task.assignee !== null) {
    const message = `The task is assigned to "${task.assignee}". Give it back first.`;
    return refuse('conflict', 'TASK_ALREADY_CLAIMED', message);
  }
  step.emit({ type: 'TaskAssigned', elementId: task.elementId, taskId: task.id, assignee });
  return undefined;
}

function resolve(step: Step, token: Token, incident: OpenWait<'incident'>): void {
  const { elementId, id: incidentId, stage, result } = incident;
  step.emit({ type: 'IncidentResolved', elementId, incidentId });
  run(step, token, stage, result);
}
