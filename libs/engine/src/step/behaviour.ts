import type { Element, ElementKind, Flow } from '@millrace/bpmn';
import type { Stage } from '../events';
import type { Token } from '../state/state';
import type { Step } from './step';

/** The token's next stage, or undefined if the token now waits or has been removed. */
export type Next = Stage | undefined;

/**
 * What one kind of element does. The lifecycle handles what all kinds have in common, such as
 * mappings, boundary events, loops and incidents.
 */
export interface Behaviour<Kind extends ElementKind = ElementKind> {
  /** Does the element's work, or opens the waits for it. */
  perform(element: Element<Kind>, step: Step, token: Token): Next;
  /** Chooses the outgoing flows to take. By default these are the flows whose conditions hold. */
  choose?(element: Element<Kind>, step: Step, token: Token): readonly Flow[];
  /** For a sub-process: called when a token inside it has ended. */
  advance?(element: Element<Kind>, step: Step, token: Token): Next;
  /** For a join: called after a token of its scope has moved. Returns whether the join acted. */
  tryJoin?(element: Element<Kind>, step: Step, scope: Token): boolean;
}

export type Behaviours = { readonly [Kind in ElementKind]: Behaviour<Kind> };
