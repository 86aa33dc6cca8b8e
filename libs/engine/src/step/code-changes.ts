/** Records the variables that a script or a JUEL expression has set or removed. */
import { isActivity, type Process } from '@millrace/bpmn';
import { type Json, limits, sizeOf, type VariableChange } from '@millrace/contracts';
import { ownerOf } from '../state/listener-runs';
import { hasLocals, ownValue, scopeNumber } from '../state/scopes';
import type { Token } from '../state/state';
import { requireRoom } from './capacity';
import { FIX_AND_RESOLVE, IncidentCause } from './incident-cause';
import type { Step } from './step';
import { declare } from './declare';

/** In Camunda 7 an element without a scope of its own runs in the execution around it. */
export function executionOf(process: Process, running: Token): Token {
  const token = ownerOf(running);
  const element = token.role === 'element' ? process.elements.get(token.elementId) : undefined;
  if (!element || hasLocals(token) || element.contents.elements.length > 0) return token;
  return isActivity(element) && element.boundaryEvents.length > 0 ? token : (token.parent ?? token);
}

export function applyChanges(step: Step, token: Token, changes: readonly VariableChange[]): void {
  const byScope = new Map<Token, Map<string, Json | undefined>>();
  const has = (scope: Token, name: string): boolean => {
    const changed = byScope.get(scope);
    return (changed?.has(name) ? changed.get(name) : ownValue(scope, name)) !== undefined;
  };
  for (const { name, value, local } of changes) {
    let scope = local ? ownerOf(token) : token;
    if (local === 'execution') scope = executionOf(step.process, token);
    while (!local && scope.parent && !has(scope, name)) scope = scope.parent;
    byScope.set(scope, (byScope.get(scope) ?? new Map()).set(name, value));
  }

  checkSizes(step, byScope);
  const elementId = token.parent && token.elementId;
  for (const [scope, values] of byScope) {
    const set = [...values].filter((entry): entry is [string, Json] => entry[1] !== undefined);
    const names = [...values.keys()].filter(
      (name) => !has(scope, name) && ownValue(scope, name) !== undefined,
    );
    declare(step, scope, Object.fromEntries(set), elementId);
    if (names.length === 0) continue;
    step.emit({ type: 'VariablesRemoved', elementId, scope: scopeNumber(scope), names });
    if (scope.watchers?.size) step.changes.push({ scope, names });
  }
}

function checkSizes(step: Step, byScope: Map<Token, Map<string, Json | undefined>>): void {
  let written = 0;
  let freed = 0;
  for (const [scope, values] of byScope) {
    for (const [name, value] of values) {
      written += name.length + sizeOf(value);
      freed += sizeOf(ownValue(scope, name));
    }
  }
  step.guard.chargeForValue(written);
  if (written > limits.variablesBytes) {
    const found = `The code sets more than ${limits.variablesBytes} bytes of variables.`;
    throw new IncidentCause('VALUE_TOO_LARGE', `${found} ${FIX_AND_RESOLVE}`);
  }
  requireRoom(step.state, written - freed);
}
