/** Reads the tree of tokens. */
import type { Json, Variables } from '@millrace/contracts';
import type { Token } from './state';

export function lookUp(token: Token, name: string): Json | undefined {
  for (let scope: Token | undefined = token; scope; scope = scope.parent) {
    const value = ownValue(scope, name);
    if (value !== undefined) return value;
  }
  return undefined;
}

/** Undefined if the token does not itself declare the name. */
export function ownValue({ variables, given }: Token, name: string): Json | undefined {
  if (given) return Object.hasOwn(given, name) ? given[name] : undefined;
  return variables?.get(name);
}

export function hasLocals({ variables, given }: Token): boolean {
  return variables !== undefined || given !== undefined;
}

export function localsOf(token: Token): Variables {
  return token.variables ? Object.fromEntries(token.variables) : { ...token.given };
}

export function visibleTo(token: Token): Variables {
  let visible: Variables | undefined;
  for (let scope: Token | undefined = token; scope; scope = scope.parent) {
    if (hasLocals(scope)) visible = visible ? { ...localsOf(scope), ...visible } : localsOf(scope);
  }
  return visible ?? {};
}

/** The token of the batch activity that this one is at or inside. */
export function memberOf<T extends { parent?: T; member?: unknown }>(token: T): T | undefined {
  let scope: T | undefined = token;
  while (scope && !scope.member) scope = scope.parent;
  return scope;
}

export function isHeld(token: Token): boolean {
  const flows = token.parent?.held?.get(token.elementId);
  return flows?.get(token.flowId ?? '')?.has(token) ?? false;
}

/** How an event names a scope: the process goes without saying. */
export function scopeNumber(token: Token): number | undefined {
  return token.id === 0 ? undefined : token.id;
}
