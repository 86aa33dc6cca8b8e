/** A user task while its listeners run. Their changes take effect together, after the last one. */
import type { TaskCorrections, TaskProperties } from '@millrace/contracts';
import type { TaskDraft } from '../listener-events';
import type { OpenWait, Token } from '../state/state';
import type { Step } from '../step/step';

type Task = TaskProperties & { id: string };

export function openTaskOf(token: Token): OpenWait<'task'> | undefined {
  return token.waits?.find((wait) => wait.kind === 'task');
}

export function draftOf({
  id,
  name,
  assignee,
  candidateGroups,
  candidateUsers,
  headers,
}: Task): TaskDraft {
  return {
    id,
    name,
    assignee,
    candidateGroups: [...candidateGroups],
    candidateUsers: [...candidateUsers],
    ...(headers && { headers }),
  };
}

export function withCorrections(task: TaskDraft, corrections: TaskCorrections): TaskDraft {
  const headers = new Map(Object.entries(task.headers ?? {}));
  for (const name of ['dueDate', 'followUpDate', 'priority'] as const) {
    const value = corrections[name];
    if (value === '') headers.delete(name);
    else if (value !== undefined) headers.set(name, value);
  }
  return draftOf({
    ...task,
    assignee: corrections.assignee === undefined ? task.assignee : corrections.assignee || null,
    candidateGroups: corrections.candidateGroups ?? task.candidateGroups,
    candidateUsers: corrections.candidateUsers ?? task.candidateUsers,
    headers: headers.size > 0 ? Object.fromEntries(headers) : undefined,
  });
}

/** The task with only those fields of `after` that differ from `before`. */
export function withChanges(task: Task, before: TaskDraft, after: TaskDraft): TaskDraft {
  const fields = ['name', 'assignee', 'candidateGroups', 'candidateUsers', 'headers'] as const;
  const changed = fields.filter(
    (field) => JSON.stringify(before[field]) !== JSON.stringify(after[field]),
  );
  return draftOf({ ...task, ...Object.fromEntries(changed.map((field) => [field, after[field]])) });
}

/** Records how the draft differs from the open task. */
export function applyDraft(step: Step, task: OpenWait<'task'>, draft: TaskDraft): void {
  const { elementId, id: taskId } = task;
  const { assignee } = draft;
  if (JSON.stringify(detailsOf(task)) !== JSON.stringify(detailsOf(draft))) {
    step.emit({ type: 'TaskUpdated', elementId, taskId, ...detailsOf(draft) });
  }
  if (assignee !== task.assignee) step.emit({ type: 'TaskAssigned', elementId, taskId, assignee });
}

function detailsOf(task: Task): Omit<TaskDraft, 'id' | 'assignee'> {
  const { name, candidateGroups, candidateUsers, headers } = draftOf(task);
  return { name, candidateGroups, candidateUsers, headers };
}
