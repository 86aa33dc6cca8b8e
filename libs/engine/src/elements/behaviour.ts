import type { Element, ElementKind, Flow } from '@millrace/bpmn';
import type { Next } from '../lifecycle/run';
import type { Token } from '../state/state';
import type { Step } from '../step/step';

/**
 * What one kind of element does. Mappings, boundary events, loops and batches are the same for all
 * kinds, and are dealt with around it.
 */
export interface Behaviour<Kind extends ElementKind = ElementKind> {
  /** Does the element's work, or opens what it waits for. */
  perform(element: Element<Kind>, step: Step, token: Token): Next;
  /** Picks the flows to leave by. By default, those whose conditions hold. */
  choose?(element: Element<Kind>, step: Step, token: Token): readonly Flow[];
  /** For a sub-process: something in it has ended. */
  advance?(element: Element<Kind>, step: Step, token: Token): Next;
  /** For a join: a token of its scope has moved. Tells whether it did anything. */
  review?(element: Element<Kind>, step: Step, scope: Token): boolean;
}
