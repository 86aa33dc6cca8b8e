import type { TokenEventFields } from '../events';
import { localsOf } from './scopes';
import { addBytes, sizeOfCompletions, sizeOfUndo, sum } from './sizes';
import type { Completion, State, TokenState, Undo } from './state';

/** Stores in the token's scope everything that is needed to compensate the token's work. */
export function recordCompensable(
  state: State,
  token: TokenState,
  exit: TokenEventFields['LoopCompleted'],
): void {
  if (!exit.compensable || !token.parent) return;
  const activityId = token.elementId;
  const completions = token.completions ?? [];
  const { handlerId, handlerVariables: variables = {} } = exit;
  const locals = localsOf(token);
  const undo: Undo[] = handlerId
    ? [{ activityId, handlerId, variables, completions }]
    : inOrder(completions).map((each) => ({
        ...each,
        variables: { ...locals, ...each.variables },
      }));
  (token.parent.completions ??= []).push({ token: token.id, activityId, undo });
  addBytes(state, token.parent, sum(undo, sizeOfUndo));
}

/** Takes completions out of their scopes, so that each is undone at most once. */
export function takeCompensable(
  state: State,
  scopes: TokenState[],
  activityId: string | undefined,
): Undo[] {
  const isSelected = (each: Completion): boolean => !activityId || each.activityId === activityId;
  const claimed = scopes.flatMap((scope) => scope.completions?.filter(isSelected) ?? []);
  for (const scope of scopes) {
    addBytes(state, scope, -sizeOfCompletions(scope.completions?.filter(isSelected)));
    scope.completions = scope.completions?.filter((each) => !isSelected(each));
  }
  return inOrder(claimed);
}

function inOrder(completions: Completion[]): Undo[] {
  return completions.toSorted((a, b) => a.token - b.token).flatMap((each) => each.undo);
}
