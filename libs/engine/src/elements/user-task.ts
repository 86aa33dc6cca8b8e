import { type Element, type Expression, type ExpressionScope, textOf } from '@millrace/bpmn';
import { isName, type TaskWait } from '@millrace/contracts';
import { printable } from '../lifecycle/incidents';
import type { Token } from '../state/state';
import type { Behaviour } from '../step/behaviour';
import { evaluate, nameFrom, scopeOf } from '../step/evaluate';
import type { Step } from '../step/step';
import { evaluateHeaders } from './service-task';
import { openWork } from './work';

export const userTask: Behaviour<'userTask'> = {
  perform(element, step, token) {
    const task = describeTask(element, step, token, step.nextWaitId());
    if (element.listeners && step.engine.listeners.beforeCreateTask(step, token, task)) {
      return undefined;
    }
    return openWork(step, token, task);
  },
};

export function describeTask(
  element: Element<'userTask'>,
  step: Step,
  token: Token,
  id: string,
): TaskWait {
  const scope = scopeOf(step, token);
  const name = element.label ? (textOf(evaluate(element.label, scope)) ?? null) : element.name;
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

/** Accepts a list, or comma-separated text. */
function namesOf(expression: Expression | undefined, scope: ExpressionScope): string[] {
  if (!expression) return [];
  const value = evaluate(expression, scope);
  const items = typeof value === 'string' ? value.split(',').map((name) => name.trim()) : value;
  return (Array.isArray(items) ? items : [items])
    .filter((item) => item !== null && item !== '')
    .map((item) => nameFrom(expression, item));
}
