/** Functions that read the tree of tokens. */
import type { Json, Variables } from '@millrace/contracts';
import type { Token } from './state';

export function lookUpVariable(token: Token, name: string): Json | undefined {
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

export function isHeld(token: Token): boolean {
  const flows = token.parent?.held?.get(token.elementId);
  return flows?.get(token.flowId ?? '')?.has(token) ?? false;
}

/** The `scope` field of an event. It is left out for the process. */
export function scopeNumber(token: Token): number | undefined {
  return token.id === 0 ? undefined : token.id;
}
