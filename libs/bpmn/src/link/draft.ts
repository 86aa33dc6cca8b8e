import type { ElementDescription } from '../model/description';
import type { Element, Flow } from '../model/process';
import type { Trigger } from '../model/trigger';

export interface DraftContents {
  elements: Draft[];
  entries: Element[];
  handlerStarts: Element<'startEvent'>[];
}

/** An element while its links can still be set. */
export type Draft = ElementDescription & {
  parent?: Draft;
  incoming: Flow[];
  outgoing: Flow[];
  defaultFlow?: Flow;
  contents: DraftContents;
  boundaryEvents: Element<'boundaryEvent'>[];
  host?: Draft;
  linkTarget?: Element;
  compensationHandler?: Element;
  awaitsReply: boolean;
};

export function emptyContents(): DraftContents {
  return { elements: [], entries: [], handlerStarts: [] };
}

export function draftOf(description: ElementDescription): Draft {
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
