/** Starts the task listeners of a user task, and carries out the change that they have accepted. */
import { type Refusal, refuse, type TaskWait, type Variables } from '@millrace/contracts';
import { nextOccurrence } from '@millrace/schedule';
import { openWork } from '../elements/work';
import { isBlockedByIncident } from '../lifecycle/incidents';
import { interrupt } from '../lifecycle/interruption';
import { complete } from '../lifecycle/run';
import type { ListenerRun, TaskDraft } from '../listener-events';
import { memberOf } from '../state/batch/membership';
import { ownRunOf } from '../state/listener-runs';
import type { OpenWait, Token } from '../state/state';
import { scopeOf } from '../step/evaluate';
import type { Step } from '../step/step';
import { correct, unlessEmpty } from '../step/variables';
import { scheduleOf } from '../triggers/timer';
import { hasListeners, listenersOf, runListeners } from './runs';
import { applyDraft, draftOf, openTaskOf } from './task-draft';

export function beforeCreateTask(step: Step, token: Token, task: TaskWait): boolean {
  const { create, assign, timeout } = listenersOf(step, token) ?? {};
  if (!create && !assign && !timeout) return false;
  const isAssigned = task.assignee !== null || undefined;
  return runListeners(step, token, { point: 'create', task: draftOf(task), isAssigned });
}

/** The task of a batch is not open in this instance, so its listeners have no task to change. */
export function beforeCompleteTask(step: Step, token: Token, variables?: Variables): boolean {
  if (!hasListeners(step, token, 'complete')) return false;
  dropFailedChange(step, token);
  const task = openTaskOf(token);
  return runListeners(step, token, {
    point: 'complete',
    task: task && draftOf(task),
    variables: unlessEmpty(variables),
  });
}

export function beforeAssignTask(
  step: Step,
  task: OpenWait<'task'>,
  assignee: string | null,
): boolean {
  const token = step.token(task.token);
  dropFailedChange(step, token);
  if (!hasListeners(step, token, 'reassign')) return false;
  return runListeners(step, token, { point: 'reassign', task: draftOf({ ...task, assignee }) });
}

/** An operator's variables for a task that is suspended or has running listeners are set at once. */
export function beforeUpdateTask(step: Step, token: Token, variables: Variables): boolean {
  const task = openTaskOf(token);
  if (!task || !hasListeners(step, token, 'update')) return false;
  if (ownRunOf(token) || step.state.status !== 'active') return false;
  return runListeners(step, token, {
    point: 'update',
    task: draftOf(task),
    variables: unlessEmpty(variables),
  });
}

/** A listener of Camunda 7 rejects a change by failing, so a new change replaces such a one. */
function dropFailedChange(step: Step, { children = new Set() }: Token): void {
  for (const each of [...children]) {
    if (each.run?.point !== 'timeout' && isBlockedByIncident(each)) interrupt(step, each);
  }
}

export function whyTaskIsBusy(step: Step, task: OpenWait<'task'>): Refusal | undefined {
  const running = [...(step.token(task.token).children ?? [])];
  if (running.every((each) => each.run?.point === 'timeout' || isBlockedByIncident(each))) {
    return undefined;
  }
  const message = `The listeners of the task "${task.id}" are still handling an earlier change. Try again when they have finished.`;
  return refuse('conflict', 'TASK_BUSY', message);
}

/** Gives the due time of each `timeout` listener. It records nothing, because it may fail. */
export function planTimeouts(step: Step, token: Token): (number | null)[] {
  const listeners = memberOf(token) ? [] : (listenersOf(step, token)?.timeout ?? []);
  const scope = scopeOf(step, token);
  return listeners.map(({ timer }) =>
    timer ? nextOccurrence(scheduleOf(timer, scope, step.context.timeZone), step.now) : null,
  );
}

export function fireTimeout(step: Step, timer: OpenWait<'timer'>): void {
  const token = step.token(timer.token);
  const task = openTaskOf(token);
  step.emit({ type: 'TimerFired', elementId: timer.elementId, timerId: timer.id });
  if (task) {
    runListeners(step, token, { point: 'timeout', next: timer.trigger, task: draftOf(task) });
  }
}

export function createTask(
  step: Step,
  token: Token,
  draft: TaskDraft,
  { isAssigned }: Pick<ListenerRun, 'isAssigned'>,
  timeouts: readonly (number | null)[],
): void {
  const { elementId } = token;
  const assignsLater = isAssigned && hasListeners(step, token, 'assign') && !memberOf(token);
  const assignee = assignsLater ? null : draft.assignee;
  openWork(step, token, {
    ...draft,
    kind: 'task',
    definitionId: step.state.definitionId,
    elementId,
    assignee,
  });
  timeouts.forEach((dueAt, index) => {
    if (dueAt === null) return;
    const timerId = step.nextWaitId();
    step.emit({
      type: 'TimerSet',
      elementId,
      token: token.id,
      trigger: index || undefined,
      timerId,
      dueAt,
    });
  });
  if (assignsLater) runListeners(step, token, { point: 'assign', task: draft });
}

/** `variables` are those that came with the change, as the listeners have left them. */
export function changeTask(
  step: Step,
  token: Token,
  { point, task }: Pick<ListenerRun, 'point' | 'task'>,
  variables: Variables,
): void {
  const open = openTaskOf(token);
  if (open && task) applyDraft(step, open, task);
  if (point === 'complete') complete(step, token, unlessEmpty(variables));
  else if (point === 'update') correct(step, token, variables);
}
