/** Handles what a worker reports about the job of a listener. */
import type { ListenerPoint, ModelListener } from '@millrace/bpmn';
import { type ListenerResult, type Refusal, refuse, type Variables } from '@millrace/contracts';
import { printable } from '../lifecycle/incidents';
import { run } from '../lifecycle/run';
import { ownerOf } from '../state/listener-runs';
import type { OpenWait, Token } from '../state/state';
import type { Step } from '../step/step';
import { declare, isEmpty, write } from '../step/variables';
import { completeListener } from './perform';
import { currentListener } from './runs';
import { openTaskOf, withCorrections } from './task-draft';

const DENIABLE: readonly ListenerPoint[] = ['assign', 'reassign', 'update', 'complete'];

interface Completion {
  variables?: Variables;
  localVariables?: Variables;
  result?: ListenerResult;
}

export function completeListenerJob(
  step: Step,
  job: OpenWait<'job'>,
  completion: Completion,
): Refusal | undefined {
  const token = step.token(job.token);
  const listener = currentListener(step, token);
  const reason = whyUnusable(step, token, listener, completion);
  if (reason) return invalidResult(reason);

  const { variables = {}, localVariables = {}, result } = completion;
  if (result?.denied) return deny(step, token, result.deniedReason);
  const owner = ownerOf(token);
  declare(step, owner, localVariables, token.elementId);
  if (listener?.writes === 'element') declare(step, owner, variables, token.elementId);
  else if (listener?.writes === 'outside') {
    write(step, step.parentOf(owner), variables, token.elementId);
  } else write(step, token, variables, token.elementId);

  const draft = token.run?.task;
  const task = draft && result?.corrections && withCorrections(draft, result.corrections);
  const next = completeListener(step, token, { jobId: job.id, task });
  if (next) run(step, token, next);
  return undefined;
}

/** Drops the change to the task, with all that earlier listeners have corrected. */
export function deny(step: Step, token: Token, reason: string | undefined): undefined {
  step.emit({
    type: 'ListenersEnded',
    elementId: token.elementId,
    token: token.id,
    outcome: 'denied',
    taskId: token.run?.task?.id,
    reason: reason && printable(reason),
  });
}

export function invalidResult(message: string): Refusal {
  return refuse('malformed', 'INVALID_LISTENER_RESULT', message);
}

export function whyNoError(step: Step, token: Token): Refusal | undefined {
  if (currentListener(step, token)?.mayThrowError) return undefined;
  const message = 'This listener cannot throw a BPMN error. Complete its job, or fail it.';
  return refuse('conflict', 'LISTENER_CANNOT_THROW', message);
}

function whyUnusable(
  step: Step,
  token: Token,
  listener: ModelListener | undefined,
  { variables, result = {} }: Completion,
): string | undefined {
  const { point, task, isAssigned } = token.run ?? {};
  const corrections = Object.entries(result.corrections ?? {}).filter(
    ([, value]) => value !== undefined,
  );
  if (listener?.writes === 'nowhere' && !isEmpty(variables)) {
    return 'The job of this task listener cannot set variables. Complete it without them.';
  }
  if (result.denied && corrections.length > 0) {
    return 'A result either denies the change or corrects the task. Give one of the two.';
  }
  const isDeniable = point && DENIABLE.includes(point) && openTaskOf(step.parentOf(token));
  if (result.denied && !isDeniable) {
    return 'Only the assignment, update or completion of a task outside a batch can be denied.';
  }
  if (corrections.length > 0 && !task) {
    return 'This listener has no user task to correct. Complete it without corrections.';
  }
  if (isAssigned && listener?.keepsAssignee && result.corrections?.assignee !== undefined) {
    return 'The model gives this task its assignee. Correct it in a listener for "assigning".';
  }
  return undefined;
}
