/** Moves tokens into and out of sub-processes, where the new version nests their elements otherwise. */
import { type Element, isScope } from '@millrace/bpmn';
import { putToken } from '../lifecycle/flows';
import type { Faults } from '../modification/faults';
import { ancestorsOf, isCompensationHandler } from '../modification/placements';
import { localsOf, lookUpVariable, scopeNumber } from '../state/scopes';
import type { InstanceState, Token } from '../state/state';
import type { Step } from '../step/step';
import { declare, partition } from '../step/variables';
import type { Versions } from './versions';

/** A migration is one command, which cannot be split into slices. */
const MAX_MOVES = 10_000;

interface Move {
  token: number;
  /** The innermost scope that contains the token both before and afterwards. */
  anchor: number;
  /** The sub-processes between the anchor and the token, the outermost first. */
  path: Element[];
  depth: number;
}

/** It holds token numbers, so that it can be applied to a copy of the state. */
export interface ScopePlan {
  /** The sub-processes that end because none of their tokens stays in them, innermost first. */
  dissolved: Set<number>;
  moves: Move[];
}

export function planScopes(versions: Versions, state: InstanceState, faults: Faults): ScopePlan {
  const plan: ScopePlan = { dissolved: new Set(), moves: [] };
  findDissolved(versions, state.root, plan.dissolved);
  for (const token of state.tokens.values()) {
    const after = placeOf(versions, token);
    if (!after || plan.dissolved.has(token.id) || followsItsParent(token)) continue;
    const move = planMove(versions, token, after, plan.dissolved);
    if (typeof move === 'string') faults.add(token.elementId, move);
    else if (move) plan.moves.push(move);
  }
  if (plan.moves.length + plan.dissolved.size > MAX_MOVES) {
    const message = `More than ${MAX_MOVES} tokens would change their sub-process. Migrate when fewer are left.`;
    faults.add(undefined, message);
  }
  // A sub-process must be in its new place before other tokens move into it.
  plan.moves.sort((a, b) => a.depth - b.depth);
  return plan;
}

/** A token that lists the records for an event sub-process is beside that sub-process, not in it. */
function placeOf(versions: Versions, token: Token): Element | undefined {
  const after = versions.after(token);
  const isBeside = after?.kind === 'startEvent' && after.records?.topic !== undefined;
  return (
    (isBeside && token.parent?.elementId !== versions.before(token)?.parentId && after.parent) ||
    after
  );
}

/** The place of an iteration, a compensation or a listener does not depend on its element. */
function followsItsParent({ role, parent, run }: Token): boolean {
  if (run) return run.point !== 'take';
  return role === 'compensation' || parent?.role === 'loop' || parent?.role === 'compensation';
}

function findDissolved(versions: Versions, scope: Token, dissolved: Set<number>): void {
  for (const child of scope.children ?? []) findDissolved(versions, child, dissolved);
  if (!canBeLeft(versions, scope) || !scope.children?.size) return;
  if (scope.parent?.stopped || scope.chosen?.length || scope.fired?.size) return;
  const after = versions.after(scope);
  const staysInside = (token: Token): boolean => {
    if (dissolved.has(token.id)) return [...(token.children ?? [])].some(staysInside);
    const element = placeOf(versions, token);
    return (
      followsItsParent(token) || !element || ancestorsOf(element).some((each) => each === after)
    );
  };
  if (!after || ![...scope.children].some(staysInside)) dissolved.add(scope.id);
}

function canBeLeft(versions: Versions, scope: Token): boolean {
  const element = versions.before(scope);
  if (!element || !isScope(element) || scope.role !== 'element') return false;
  return !followsItsParent(scope) && !scope.member && !scope.stopped;
}

/** Returns the reason if the token cannot move, and undefined if it need not. */
function planMove(
  versions: Versions,
  token: Token,
  after: Element,
  dissolved: ReadonlySet<number>,
): Move | string | undefined {
  const ancestors = ancestorsOf(after);
  const depthOf = (scope: Token): number =>
    dissolved.has(scope.id) ? -1 : ancestors.findIndex((each) => each === versions.after(scope));
  let anchor = token.parent as Token;
  let leavesScope = false;
  for (; anchor.parent && depthOf(anchor) < 0; anchor = anchor.parent) {
    if (!canBeLeft(versions, anchor)) {
      return (
        `"${token.elementId}" would leave "${anchor.elementId}", which repeats, compensates, is a ` +
        'batch or was interrupted. Migrate once that has completed.'
      );
    }
    leavesScope ||= !dissolved.has(anchor.id);
  }
  const path = ancestors.slice(anchor.parent ? depthOf(anchor) + 1 : 0);
  if (path.length === 0 && !leavesScope) return undefined;
  const closed = path.find((each) => !canBeEntered(each));
  if (closed) {
    return (
      `"${token.elementId}" would move into "${closed.id}", which repeats, is a batch or needs an ` +
      'event to start. Migrate once it has completed.'
    );
  }
  return { token: token.id, anchor: anchor.id, path, depth: ancestors.length };
}

function canBeEntered(scope: Element): boolean {
  const needsEvent = scope.kind === 'eventSubProcess' || isCompensationHandler(scope);
  return !scope.loop && !scope.batch && !needsEvent;
}

/** A local variable moves to the scope outside, unless it would hide or replace one there. */
export function dissolveScopes(step: Step, { dissolved }: ScopePlan, warnings: Faults): void {
  for (const id of dissolved) {
    const scope = step.token(id);
    const { elementId } = scope;
    const parent = step.parentOf(scope);
    const locals = localsOf(scope);
    const [moved, dropped] = partition(
      locals,
      (name) => lookUpVariable(parent, name) === undefined,
    );
    declare(step, parent, moved, elementId);
    for (const [name, value] of Object.entries(dropped)) {
      if (JSON.stringify(value) === JSON.stringify(lookUpVariable(parent, name))) continue;
      const message =
        `"${elementId}" ends, and its local variable "${name}" is dropped. ` +
        'Its tokens now read the variable of that name outside.';
      warnings.add(elementId, message);
    }
    step.emit({ type: 'ScopeDissolved', elementId, token: id });
    step.emit({ type: 'ElementInterrupted', elementId, token: id });
  }
}

/** Runs in the new version. Returns the sub-processes that it has created, the outermost first. */
export function moveTokens(step: Step, { moves }: ScopePlan, faults: Faults): Token[] {
  const created: Token[] = [];
  const known = new Map<string, Token>();
  const scopeFor = (parent: Token, element: Element): Token => {
    const key = `${parent.id} ${element.id}`;
    let scope = known.get(key) ?? findRunning(parent, element, faults);
    if (!scope) created.push((scope = putToken(step, parent, element)));
    known.set(key, scope);
    return scope;
  };
  for (const { token, anchor, path } of moves) {
    const scope = path.reduce(scopeFor, step.token(anchor));
    const { elementId, parent } = step.token(token);
    if (scope !== parent) {
      step.emit({ type: 'TokenMoved', elementId, token, scope: scopeNumber(scope) });
    }
  }
  return created;
}

function findRunning(parent: Token, { id }: Element, faults: Faults): Token | undefined {
  const [first, second] = [...(parent.children ?? [])].filter(
    ({ elementId, children }) => elementId === id && children?.size,
  );
  if (second) faults.add(id, `A token would move into "${id}", which runs more than once.`);
  if (first?.stopped) faults.add(id, `A token would move into "${id}", which was interrupted.`);
  return first;
}
