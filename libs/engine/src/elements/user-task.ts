import type { Element, Expression, ExpressionScope } from '@millrace/bpmn';
import { type BatchStep, isName } from '@millrace/contracts';
import { reachStep } from '../batch/member';
import { printable } from '../lifecycle/incidents';
import type { Token } from '../state/state';
import { evaluate, nameFrom, scopeOf } from '../step/evaluate';
import type { Step } from '../step/step';
import type { Behaviour } from './behaviour';
import { evaluateHeaders } from './service-task';

export const userTask: Behaviour<'userTask'> = {
  perform(element, step, token) {
    const task = describeTask(element, step, token, step.nextWaitId());
    if (reachStep(step, token, task)) return undefined;
    step.emit({
      type: 'TaskCreated',
      elementId: element.id,
      token: token.id,
      taskId: task.id,
      name: task.name ?? undefined,
      assignee: task.assignee ?? undefined,
      candidateGroups: task.candidateGroups.length > 0 ? task.candidateGroups : undefined,
      candidateUsers: task.candidateUsers.length > 0 ? task.candidateUsers : undefined,
      headers: task.headers,
    });
    return undefined;
  },
};

export function describeTask(
  element: Element<'userTask'>,
  step: Step,
  token: Token,
  id: string,
): Extract<BatchStep, { kind: 'task' }> {
  const scope = scopeOf(step, token);
  const { name } = element;
  return {
    kind: 'task',
    id,
    definitionId: step.state.definitionId,
    elementId: element.id,
    name: name === null || isName(name) ? name : printable(name),
    assignee: assigneeOf(element.assignee, scope),
    candidateGroups: namesOf(element.candidateGroups, scope),
    candidateUsers: namesOf(element.candidateUsers, scope),
    ...evaluateHeaders(step, element.headers, scope),
  };
}

function assigneeOf(expression: Expression | undefined, scope: ExpressionScope): string | null {
  const value = expression ? evaluate(expression, scope) : null;
  return !expression || value === null || value === '' ? null : nameFrom(expression, value);
}

/** A list, or text with commas. */
function namesOf(expression: Expression | undefined, scope: ExpressionScope): string[] {
  if (!expression) return [];
  const value = evaluate(expression, scope);
  const items = typeof value === 'string' ? value.split(',').map((name) => name.trim()) : value;
  return (Array.isArray(items) ? items : [items])
    .filter((item) => item !== null && item !== '')
    .map((item) => nameFrom(expression, item));
}
