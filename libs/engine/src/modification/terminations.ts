/** Works out which tokens a modification ends. Nothing here changes the instance. */
import type { Modification } from '@millrace/contracts';
import type { Token } from '../state/state';
import type { Step } from '../step/step';
import type { Faults } from './faults';

/** The tokens that a modification names. Everything inside them ends with them. */
export class Terminations {
  readonly tokens = new Set<Token>();
  /** The scopes, at every level, that contain one of the tokens. */
  private readonly affectedScopes = new Set<Token>();

  add(token: Token): void {
    this.tokens.add(token);
    for (let scope = token.parent; scope; scope = scope.parent) this.affectedScopes.add(scope);
  }

  ends(token: Token): boolean {
    for (let each: Token | undefined = token; each; each = each.parent) {
      if (this.tokens.has(each)) return true;
    }
    return false;
  }

  affects(scope: Token): boolean {
    return this.affectedScopes.has(scope);
  }

  outermost(): Token[] {
    return [...this.tokens].filter(({ parent }) => !parent || !this.ends(parent));
  }
}

export function findTerminations(
  { process, state }: Step,
  requests: Modification['terminate'],
  faults: Faults,
): Terminations {
  const terminations = new Terminations();
  const elementIds = new Set<string>();
  for (const request of requests) {
    if ('elementId' in request) {
      elementIds.add(request.elementId);
      continue;
    }
    const token = request.token === 0 ? undefined : state.tokens.get(request.token);
    if (token) terminations.add(token);
    else faults.add(undefined, `The instance has no token ${request.token} to terminate.`);
  }

  const unmatched = new Set(elementIds);
  for (const token of elementIds.size > 0 ? state.tokens.values() : []) {
    if (token.role === 'process' || !elementIds.has(token.elementId)) continue;
    unmatched.delete(token.elementId);
    terminations.add(token);
  }
  for (const id of unmatched) {
    const exists = process.elements.has(id);
    faults.add(id, exists ? `No token is at "${id}".` : `The process has no element "${id}".`);
  }
  return terminations;
}

/**
 * Adds the scopes that would be left without a token, up to the process. `receivers` are the scopes
 * that get a new token. Returns the empty scopes that stay, because they have more to start.
 */
export function addEmptiedScopes(
  terminations: Terminations,
  receivers: ReadonlySet<Token>,
  { activate, terminate }: Modification,
): Token[] {
  const namesOnlyTokens = terminate.every((request) => 'token' in request);
  const remaining = new Map<Token, number>();
  const continuing: Token[] = [];
  const ended = terminations.outermost();
  for (const { parent: scope } of ended) {
    if (!scope) continue;
    const count = (remaining.get(scope) ?? scope.children?.size ?? 0) - 1;
    remaining.set(scope, count);
    if (count > 0 || receivers.has(scope)) continue;
    // With an activation elsewhere, the token has been moved out, and must not continue twice.
    if (activate.length === 0 && canContinue(scope, namesOnlyTokens)) {
      continuing.push(scope);
    } else {
      terminations.add(scope);
      ended.push(scope);
    }
  }
  return continuing;
}

function canContinue({ role, chosen, loop }: Token, namesOnlyTokens: boolean): boolean {
  if (role === 'compensation' || chosen?.length) return true;
  if (loop?.total === undefined || !namesOnlyTokens) return false;
  return loop.completed > 0 || loop.started < loop.total;
}
