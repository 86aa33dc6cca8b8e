import type { ElementDescription } from '../model/description';
import type { Element, Flow } from '../model/process';
import type { Trigger } from '../model/trigger';

export interface UnlinkedContents {
  elements: UnlinkedElement[];
  entries: Element[];
  handlerStarts: Element<'startEvent'>[];
}

/** An element while its links can still be set. */
export type UnlinkedElement = ElementDescription & {
  parent?: UnlinkedElement;
  incoming: Flow[];
  outgoing: Flow[];
  defaultFlow?: Flow;
  contents: UnlinkedContents;
  boundaryEvents: Element<'boundaryEvent'>[];
  host?: UnlinkedElement;
  linkTarget?: Element;
  compensationHandler?: Element;
  awaitsReply: boolean;
};

export function emptyContents(): UnlinkedContents {
  return { elements: [], entries: [], handlerStarts: [] };
}

export function toUnlinked(description: ElementDescription): UnlinkedElement {
  return {
    ...description,
    incoming: [],
    outgoing: [],
    contents: emptyContents(),
    boundaryEvents: [],
    awaitsReply: false,
  };
}

export function triggersOf(element: ElementDescription): readonly Trigger[] {
  return 'triggers' in element ? element.triggers : [];
}

export function hasTrigger(element: ElementDescription, type: Trigger['type']): boolean {
  return triggersOf(element).some((trigger) => trigger.type === type);
}
