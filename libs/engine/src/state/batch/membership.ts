/** The hooks that keep a token's batch membership up to date while the state changes. */
import { type Effects, send } from '../applier';
import type { State, Token, TokenState } from '../state';

export interface Membership {
  id: string;
  clusterId?: string;
  status: 'gathering' | 'released' | 'through' | 'left';
  turn: number;
  /** Whether the cluster assumes that this member is still moving, and waits for `rested`. */
  owesRest: boolean;
  /** The number of unanswered decision requests inside the batch activity. */
  decisions: number;
}

/** The token of the batch activity that contains the given token, or the token itself. */
export function memberOf<T extends { parent?: T; member?: unknown }>(token: T): T | undefined {
  let scope: T | undefined = token;
  while (scope && !scope.member) scope = scope.parent;
  return scope;
}

/** Whether the token is at a batch activity whose content has not started, or has already ended. */
export function isWaitingForCluster({ member }: Token): boolean {
  return member !== undefined && member.status !== 'released';
}

export function onTokenRemoved(state: State, { member }: TokenState, effects: Effects): void {
  if (!member) return;
  state.members.delete(member.id);
  if (member.status !== 'left') {
    send(effects, { to: 'batching', request: { type: 'left', memberId: member.id } });
  }
  member.status = 'left';
}

export function onTokenRestored(state: State, token: TokenState): void {
  if (token.member && token.member.status !== 'left') state.members.set(token.member.id, token);
}

/** The token no longer waits for a job or task that it had handed to its cluster. */
export function onStepCancelled(token: TokenState, stepId: string, effects: Effects): void {
  const member = memberOf(token)?.member;
  if (!member || member.status === 'left') return;
  member.owesRest = true;
  send(effects, { to: 'batching', request: { type: 'withdrawn', memberId: member.id, stepId } });
}

export function countDecision(token: TokenState, change: number): void {
  const member = memberOf(token)?.member;
  if (member) member.decisions += change;
}
