/** A process that is checked and linked. It never changes, so any number of instances share it. */
import type { Variables } from '@millrace/contracts';
import type { Rules } from '@millrace/dialects';
import type { Script } from '@millrace/scripts';
import type { Expression } from '../expressions/expression';
import type { Common, ElementKind, Specific } from './description';
import type { ModelListeners } from './listener';

export interface Flow {
  readonly id: string;
  readonly name: string | null;
  readonly line: number;
  readonly source: Element;
  readonly target: Element;
  readonly condition?: Expression;
  readonly listeners?: ModelListeners;
}

/** What a process or a sub-process holds directly. */
export interface Contents {
  readonly elements: readonly Element[];
  /** The elements that get a token when the scope starts without a trigger. */
  readonly entries: readonly Element[];
  /** The start events of its event sub-processes. */
  readonly handlerStarts: readonly Element<'startEvent'>[];
}

export interface Links {
  readonly parent?: Element;
  /** In the order of the file, as is `outgoing`. */
  readonly incoming: readonly Flow[];
  readonly outgoing: readonly Flow[];
  readonly defaultFlow?: Flow;
  /** Empty for anything but a sub-process. */
  readonly contents: Contents;
  readonly boundaryEvents: readonly Element<'boundaryEvent'>[];
  /** For a boundary event: its activity. */
  readonly host?: Element;
  /** For a link throw event: the event that catches the link. */
  readonly linkTarget?: Element;
  /** The compensation handler: an activity marked for compensation, or an event sub-process. */
  readonly compensationHandler?: Element;
  /** Whether some event waits for a reply to the mail that this element sends. */
  readonly awaitsReply: boolean;
}

export type Element<Kind extends ElementKind = ElementKind> = Common & Links & Specific<Kind>;

export type CatchingElement = Element<
  'startEvent' | 'intermediateCatchEvent' | 'boundaryEvent' | 'receiveTask'
>;

export type ThrowingElement = Element<'intermediateThrowEvent' | 'endEvent' | 'sendTask'>;

export interface Process {
  readonly key: string;
  readonly name: string | null;
  readonly versionTag: string | null;
  /** The JavaScript of its file, by key. */
  readonly scripts: ReadonlyMap<string, Script>;
  /** Whether a message starts no instance while another with the message's key is active. */
  readonly isOnePerKey: boolean;
  /** The rules of the dialect that it was deployed in. */
  readonly rules: Rules;
  /** The variables that an instance has unless its start gives them. Undefined if there are none. */
  readonly initialVariables?: Variables;
  /** The variable that gets the name of whoever starts an instance. */
  readonly initiator?: string;
  readonly listeners?: ModelListeners;
  /** Whether the process or any of its elements has a listener that runs after an interruption. */
  readonly listensToInterruptions: boolean;
  /** The elements of all nesting levels, in document order. */
  readonly elements: ReadonlyMap<string, Element>;
  readonly flows: ReadonlyMap<string, Flow>;
  readonly contents: Contents;
  /** The elements at which a message, signal, timer or record can begin an instance. */
  readonly triggeredStarts: readonly CatchingElement[];
  readonly batchActivities: readonly Element[];
}
