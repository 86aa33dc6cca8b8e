/** Runs a token's listeners one after the other, and then lets the element continue. */
import type { ModelListener } from '@millrace/bpmn';
import type { JsonObject } from '@millrace/contracts';
import { describeJob } from '../elements/service-task';
import { scheduleJoinCheck, sendToken } from '../lifecycle/flows';
import { run } from '../lifecycle/run';
import type { TaskDraft } from '../listener-events';
import { isAfterInterruption, placeOf } from '../state/listener-runs';
import { localsOf } from '../state/scopes';
import type { Token } from '../state/state';
import type { Next } from '../step/behaviour';
import { runCode } from '../step/run-code';
import type { Step } from '../step/step';
import { currentListener } from './runs';
import { changeTask, createTask, planTimeouts } from './task';
import { applyDraft, draftOf, openTaskOf, withChanges } from './task-draft';

export function performListeners(step: Step, token: Token): Next {
  const listener = currentListener(step, token);
  if (listener?.job) return openJob(step, token, listener, listener.job);
  if (!listener?.code) return endRun(step, token);
  const draft = token.run?.task;
  const { task } = runCode(step, token, listener.code, { eventName: listener.event, task: draft });
  return completeListener(step, token, {
    task: draft && task && draftOf({ ...task, id: draft.id }),
  });
}

export function completeListener(
  step: Step,
  token: Token,
  outcome: { jobId?: string; task?: TaskDraft },
): Next {
  const before = token.run?.task;
  step.emit({ type: 'ListenerCompleted', elementId: token.elementId, token: token.id, ...outcome });
  if (token.run?.point !== 'timeout') return 'perform';

  // Each listener of a timeout has its own timer. The task may have been claimed while it ran.
  const open = openTaskOf(step.parentOf(token));
  if (open && before && outcome.task) {
    applyDraft(step, open, withChanges(open, before, outcome.task));
  }
  return endRun(step, token);
}

/** A cluster never shares a listener's job, because it is about one member. */
function openJob(
  step: Step,
  token: Token,
  { kind, event }: ModelListener,
  definition: NonNullable<ModelListener['job']>,
): undefined {
  const {
    id: jobId,
    topic,
    retries,
    headers,
  } = describeJob(step, token, definition, step.nextWaitId());
  const task = token.run?.task;
  step.emit({
    type: 'JobCreated',
    elementId: placeOf(token),
    token: token.id,
    jobId,
    topic,
    retries,
    headers: {
      ...headers,
      listenerKind: kind,
      listenerEvent: event,
      ...(task && { userTask: toHeader(task) }),
    },
  });
  return undefined;
}

function toHeader({ headers, ...task }: TaskDraft): JsonObject {
  const { dueDate = null, followUpDate = null, priority = null } = headers ?? {};
  return { ...task, dueDate, followUpDate, priority };
}

function endRun(step: Step, token: Token): undefined {
  const { elementId, run: ended } = token;
  if (!ended) return undefined;
  const owner = step.parentOf(token);
  const timeouts = ended.point === 'create' ? planTimeouts(step, owner) : [];
  step.emit({ type: 'ListenersEnded', elementId, token: token.id });

  if (ended.point === 'take') takeFlow(step, owner, token.flowId);
  else if (isAfterInterruption(token)) continueAfterInterruption(step, owner, token);
  else if (ended.stage) run(step, owner, ended.stage, token.payload);
  else if (ended.point === 'afterOutputs') leave(step, owner);
  else if (ended.point === 'create' && ended.task) {
    createTask(step, owner, ended.task, ended, timeouts);
  } else if (ended.point !== 'timeout') changeTask(step, owner, ended, localsOf(token));
  return undefined;
}

function leave(step: Step, owner: Token): void {
  if (!step.engine.batch.beforeLeave(step, owner)) run(step, owner, 'leave');
}

function takeFlow(step: Step, scope: Token, flowId = ''): void {
  const flow = step.process.flows.get(flowId);
  if (flow) sendToken(step, scope, flow.target, { flowId });
  else step.schedule(scope, 'advance');
  scheduleJoinCheck(step, scope);
}

function continueAfterInterruption(
  step: Step,
  holder: Token,
  { run: ended, payload }: Token,
): void {
  if (ended?.ending) step.emit(ended.ending);
  else if (ended?.stage === 'advance') step.schedule(holder, 'advance');
  else if (ended?.stage && !holder.children?.size) run(step, holder, ended.stage, payload);
}
