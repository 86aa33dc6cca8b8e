/**
 * Passes an operator's corrections on to the copies that a token holds: mapped inputs, the item of
 * an inner instance, and local variables of the same name. Otherwise a retry would fail in the same way.
 */
import type { Element, ExpressionScope, Mapping } from '@millrace/bpmn';
import type { Json, Variables } from '@millrace/contracts';
import { lookUpVariable, ownValue } from '../state/scopes';
import type { OpenWait, Token } from '../state/state';
import { serialOf } from '../state/wait-ids';
import { evaluate, scopeOf } from '../step/evaluate';
import type { Step } from '../step/step';
import { applyMappings, declare } from '../step/variables';
import { loopVariablesOf } from './completion';

/** The variables that an operator has set since the incident, as its token would read them. */
export function correctionsSince(incident: OpenWait, token: Token): Map<string, Json> {
  const values = new Map<string, Json>();
  for (const scope of pathTo(token)) {
    for (const name of correctedIn(scope, incident)) {
      values.set(name, ownValue(scope, name) ?? null);
    }
  }
  return values;
}

/**
 * Updates the local variables around a token, from the outermost scope inwards. With
 * `redoesInputs`, all the token's own inputs are mapped again. Other inputs are mapped again only if
 * they read a corrected variable, because work may have changed them since.
 */
export function applyCorrections(
  step: Step,
  incident: Pick<OpenWait, 'id'>,
  token: Token,
  redoesInputs: boolean,
): void {
  const corrected = new Set<string>();
  const changed = new Set<string>();
  for (const scope of pathTo(token)) {
    const own = new Set(correctedIn(scope, incident));
    for (const name of own) changed.add(name);
    const outer = [...corrected].filter((name) => !own.has(name));
    // A listener has no inputs of its own.
    if (scope.parent && !scope.run) {
      updateScope(step, scope, outer, changed, redoesInputs && scope === token);
    }
    for (const name of own) corrected.add(name);
  }
}

function pathTo(token: Token): Token[] {
  return token.parent ? [...pathTo(token.parent), token] : [token];
}

function correctedIn({ corrected = [] }: Token, incident: Pick<OpenWait, 'id'>): string[] {
  const serial = serialOf(incident.id);
  return corrected.filter(([, lastWait]) => lastWait >= serial).map(([name]) => name);
}

/** `corrected` were set in the scopes outside. The names that get new values are added to `changed`. */
function updateScope(
  step: Step,
  token: Token,
  corrected: readonly string[],
  changed: Set<string>,
  mapsAll: boolean,
): void {
  if (token.role !== 'element') return replaceLocals(step, token, corrected);
  const element = step.elementOf(token);
  const item = rereadItem(step, element, token, changed);
  update(step, token, item);
  for (const name of item.keys()) changed.add(name);

  const affected = staleTargets(element, token, changed, false);
  const replaced = corrected.filter((name) => !affected.has(name) && !item.has(name));
  replaceLocals(step, token, replaced);

  const targets = mapsAll ? staleTargets(element, token, changed, true) : affected;
  for (const name of replaced) targets.delete(name);
  update(step, token, mapAgain(step, element, token, targets));
  for (const name of affected) changed.add(name);
}

/** Gives each of these local variables the value of the variable that it hides. */
function replaceLocals(step: Step, token: Token, names: readonly string[]): void {
  const outer = step.parentOf(token);
  const locals = names.filter((name) => ownValue(token, name) !== undefined);
  update(step, token, new Map(locals.map((name) => [name, lookUpVariable(outer, name) ?? null])));
}

/** If the corrected collection has another length, its items cannot be matched to the instances. */
function rereadItem(
  step: Step,
  { loop }: Element,
  token: Token,
  changed: ReadonlySet<string>,
): Map<string, Json> {
  const item = new Map<string, Json>();
  if (loop?.type !== 'multiInstance' || loop.gives !== 'collection') return item;
  const { source, elementVariable: name } = loop;
  if (name === undefined || isSetByOperator(token, name)) return item;
  if (!source.names.some((each) => changed.has(each))) return item;
  const body = step.parentOf(token);
  const items = evaluate(source, scopeOf(step, body));
  if (Array.isArray(items) && items.length === body.loop?.total) {
    item.set(name, items[token.index ?? 0] ?? null);
  }
  return item;
}

/** The local variables to map again. Those that an operator has set keep their values. */
function staleTargets(
  element: Element,
  token: Token,
  changed: ReadonlySet<string>,
  mapsAll: boolean,
): Set<string> {
  const overwritten = overwrittenIn(element, token).filter((name) => !changed.has(name));
  const kept = new Set<string>();
  const stale = new Set<string>();
  for (const mapping of element.inputs) {
    const { names } = mapping.source;
    const [name] = mapping.target;
    const isAffected = names.some((each) => changed.has(each) || stale.has(each));
    if (isSetByOperator(token, name) || names.some((each) => overwritten.includes(each))) {
      kept.add(name);
    } else if (isAffected || (mapsAll && !mapping.source.needs)) {
      // A script or a bean call may have effects, so it runs again only for a changed variable.
      stale.add(name);
    }
  }
  for (const name of kept) stale.delete(name);
  return stale;
}

/** The variables that the token began with and that an input has replaced. They cannot be read again. */
function overwrittenIn(element: Element, token: Token): string[] {
  const given = loopVariablesOf(element, token);
  const { parent } = token;
  const isGiven = (name: string): boolean =>
    Object.hasOwn(given, name) ||
    (parent?.role === 'compensation' && lookUpVariable(parent, name) === undefined);
  return element.inputs.map(targetOf).filter(isGiven);
}

/** Each mapping reads what it read the first time: the earlier inputs, and not the later ones. */
function mapAgain(
  step: Step,
  element: Element,
  token: Token,
  targets: ReadonlySet<string>,
): Map<string, Json> {
  const own = scopeOf(step, token);
  const outer = scopeOf(step, token.parent);
  const given = loopVariablesOf(element, token);
  const mapped = new Map<string, Json>();
  const notYetMapped = new Set(
    element.inputs.map(targetOf).filter((name) => !Object.hasOwn(given, name)),
  );
  const get = (name: string): Json | undefined => {
    if (mapped.has(name)) return mapped.get(name);
    return notYetMapped.has(name) ? outer.get(name) : own.get(name);
  };
  const scope: ExpressionScope = { ...own, get };
  const existing: ExpressionScope = { ...own, get: (name) => mapped.get(name) };
  for (const mapping of element.inputs) {
    const values = targets.has(targetOf(mapping))
      ? applyMappings(step, [mapping], scope, existing)
      : {};
    for (const [name, value] of Object.entries(values)) mapped.set(name, value);
    notYetMapped.delete(targetOf(mapping));
  }
  return mapped;
}

function targetOf({ target: [name] }: Mapping): string {
  return name;
}

function isSetByOperator({ corrected = [] }: Token, name: string): boolean {
  return corrected.some(([each]) => each === name);
}

/** Records only the values that differ, so that a plain retry adds nothing to the history. */
function update(step: Step, token: Token, values: ReadonlyMap<string, Json>): void {
  const different = [...values].filter(
    ([name, value]) => JSON.stringify(value) !== JSON.stringify(ownValue(token, name)),
  );
  const variables: Variables = Object.fromEntries(different);
  declare(step, token, variables, token.elementId);
}
