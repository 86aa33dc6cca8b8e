import type { Variables } from '@millrace/contracts';
import { temporalsAsText } from '@millrace/feel';
import { ownValue, scopeNumber } from '../state/scopes';
import type { Token } from '../state/state';
import type { Step } from './step';

export function isEmpty(variables: Variables | undefined): variables is undefined {
  return variables === undefined || Object.keys(variables).length === 0;
}

/** Sets variables in exactly this scope. `elementId` is the element that set them. */
export function declare(step: Step, scope: Token, given: Variables, elementId?: string): void {
  if (isEmpty(given)) return;
  const variables =
    step.process.rules.storedTemporal === 'text' ? withTemporalsAsText(given) : given;
  if (scope.watchers?.size) {
    const names = Object.keys(variables);
    const created = names.filter((name) => ownValue(scope, name) === undefined);
    step.changes.push({ scope, names, created });
  }
  step.emit({ type: 'VariablesSet', elementId, scope: scopeNumber(scope), variables });
}

function withTemporalsAsText(variables: Variables): Variables {
  const entries = Object.entries(variables).map(([name, value]) => [name, temporalsAsText(value)]);
  return Object.fromEntries(entries);
}
