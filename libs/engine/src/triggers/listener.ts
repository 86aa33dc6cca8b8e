import type { CatchingElement } from '@millrace/bpmn';
import type { EventData } from '../events';
import type { OpenWait, Token } from '../state/state';

export interface Listener {
  readonly owner: Token;
  readonly event: CatchingElement;
  /** The index of the trigger in the event. */
  readonly index: number;
}

/** Builds the event that opens a wait, given the wait's id. */
export type WaitOpener = (id: string) => EventData;

/** The fields that all events about a listener have. */
export function listenerFieldsOf({ owner, event, index }: Listener): {
  elementId: string;
  token: number;
  trigger?: number;
} {
  return { elementId: event.id, token: owner.id, trigger: index || undefined };
}

/** The waits that a token has for one event. */
export function waitsFor(owner: Token, event: { id: string }): OpenWait[] {
  return (owner.waits ?? []).filter((wait) => wait.elementId === event.id && isListening(wait));
}

export function isListening(wait: OpenWait): boolean {
  if (wait.kind === 'subscription') {
    // With a key, it is the instance's own subscription to its target.
    if (wait.topic === 'record') return wait.key === '';
    return wait.topic === 'message' || wait.topic === 'signal' || wait.topic === 'email';
  }
  return wait.kind === 'timer' || wait.kind === 'condition';
}
