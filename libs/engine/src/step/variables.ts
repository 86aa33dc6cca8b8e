import { type ExpressionScope, type Mapping, withEntry } from '@millrace/bpmn';
import type { Json, Variables } from '@millrace/contracts';
import { hasLocals, ownValue, scopeNumber } from '../state/scopes';
import type { Token } from '../state/state';
import { declare, isEmpty } from './declare';
import { evaluateForStorage } from './evaluate';
import type { Step } from './step';

export { declare, isEmpty };

export function unlessEmpty(variables: Variables | undefined): Variables | undefined {
  return isEmpty(variables) ? undefined : variables;
}

/** Sets an operator's variables in exactly this scope, and notes them for the open incidents. */
export function correct(step: Step, scope: Token, variables: Variables): void {
  const isLocal = scope.role !== 'process';
  const elementId = isLocal ? scope.elementId : undefined;
  declare(step, scope, variables, elementId);
  const names = Object.keys(variables);
  if (names.length === 0 || (!isLocal && step.state.incidents === 0)) return;
  step.emit({ type: 'VariablesCorrected', elementId, scope: scopeNumber(scope), names });
}

/** Writes each variable to the nearest scope that declares its name, or else to the process. */
export function write(step: Step, from: Token, variables: Variables, elementId?: string): void {
  let rest = variables;
  for (let scope = from; scope.parent; scope = scope.parent) {
    if (!hasLocals(scope)) continue;
    const [own, others] = partition(rest, (name) => ownValue(scope, name) !== undefined);
    declare(step, scope, own, elementId);
    rest = others;
  }
  declare(step, step.state.root, rest, elementId);
}

export function partition(
  variables: Variables,
  test: (name: string) => boolean,
): [passed: Variables, failed: Variables] {
  const entries = Object.entries(variables);
  return [
    Object.fromEntries(entries.filter(([name]) => test(name))),
    Object.fromEntries(entries.filter(([name]) => !test(name))),
  ];
}

/**
 * Each mapping sees the results of the mappings before it. If a target is a path, the value is
 * added to the context that `existing` has under that name.
 */
export function applyMappings(
  step: Step,
  mappings: readonly Mapping[],
  scope: ExpressionScope,
  existing?: ExpressionScope,
): Variables {
  const mapped = new Map<string, Json>();
  const get = (name: string): Json | undefined =>
    mapped.has(name) ? mapped.get(name) : scope.get(name);
  for (const { source, target, skipsNull } of mappings) {
    const value = evaluateForStorage(step, source, { ...scope, get });
    if (value === null && skipsNull) continue;
    const [name, ...path] = target;
    mapped.set(name, withEntry(mapped.get(name) ?? existing?.get(name), path, value));
  }
  return Object.fromEntries(mapped);
}
