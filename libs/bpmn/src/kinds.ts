/** Every kind of element: what it holds, how it is read, and which checks only it needs. */
import type { Expression } from './expressions/expression';
import type { Report } from './link/report';
import { validateEventBasedGateway, validateExclusiveGateway } from './link/validate-gateways';
import type {
  ElementKind,
  Headers,
  JobDefinition,
  RecordStart,
  Reference,
  ResultShape,
  Specific,
  Transfer,
} from './model/description';
import type { Element } from './model/process';
import type { Trigger } from './model/trigger';
import { readCallActivity } from './read/call-activity';
import { readBoundaryEvent, readCatchEvent, readStartEvent, readThrowEvent } from './read/events';
import { readComplexGateway, readEventBasedGateway } from './read/gateways';
import type { Reader } from './read/reader';
import { readAdHocSubProcess, readSubProcess } from './read/sub-processes';
import * as tasks from './read/tasks';
import { readUserTask } from './read/user-task';

interface Catching {
  readonly triggers: readonly Trigger[];
  /** True for a parallel multiple event, which needs all its triggers. Other events need one. */
  readonly needsAll: boolean;
}

interface Throwing {
  readonly triggers: readonly Trigger[];
  /** Set if a worker sends the message. */
  readonly job?: JobDefinition;
}

/** What each kind of element has beyond `Common`. */
export interface Details {
  startEvent: Catching & {
    readonly interrupts: boolean;
    readonly records?: RecordStart;
    readonly isOnePerKey?: boolean;
    /** The variable that gets the name of whoever starts the instance. */
    readonly initiator?: string;
  };
  intermediateCatchEvent: Catching;
  boundaryEvent: Catching & { readonly interrupts: boolean; readonly hostId: string };
  intermediateThrowEvent: Throwing;
  endEvent: Throwing;

  task: object;
  serviceTask: { readonly job: JobDefinition };
  sendTask: Throwing;
  receiveTask: Catching & { readonly instantiates: boolean };
  userTask: {
    /** Set if the name holds JUEL. */
    readonly label?: Expression;
    readonly assignee?: Expression;
    readonly candidateGroups?: Expression;
    readonly candidateUsers?: Expression;
    readonly headers: Headers;
  };
  scriptTask: { readonly script: Expression; readonly resultVariable?: string };
  businessRuleTask: {
    readonly decision: Reference;
    readonly resultVariable?: string;
    readonly shape?: ResultShape;
    /** Whether its mappings or listeners read Camunda 7's `decisionResult`. */
    readonly readsRows?: boolean;
  };
  callActivity: {
    readonly process: Reference;
    readonly passes: Transfer;
    readonly returns: Transfer;
    /** Camunda 7's `out` also applies when the called instance throws an error or an escalation. */
    readonly returnsOnThrow: boolean;
    /** Without a business key, the called instance inherits that of its caller. */
    readonly businessKey?: Expression;
  };

  subProcess: object;
  eventSubProcess: object;
  transaction: object;
  adHocSubProcess: {
    readonly isSequential: boolean;
    /**
     * Gives the ids of the activities to run. By default, all those without an incoming flow run.
     */
    readonly selection?: Expression;
    readonly completionCondition?: Expression;
    readonly cancelsRemaining: boolean;
  };

  exclusiveGateway: object;
  parallelGateway: object;
  inclusiveGateway: object;
  complexGateway: { readonly activationCondition?: Expression };
  eventBasedGateway: {
    readonly instantiates: boolean;
    /** The first of its events starts the process, and the instance waits for the others too. */
    readonly isParallel?: boolean;
  };
}

type Read = (reader: Reader) => Specific;

interface KindEntry<Kind extends ElementKind> {
  /** A `scope` is an activity that contains other elements. */
  readonly category: 'event' | 'gateway' | 'activity' | 'scope';
  /** The XML tags of this kind. By default the only tag is the name of the kind. */
  readonly tags?: readonly string[];
  /**
   * Not needed for a kind without details. It may return another kind: a script task with a topic
   * runs as a service task.
   */
  readonly read?: Read;
  /** Checks the linked element. The checks that several kinds share are in `link/validate.ts`. */
  validate?(element: Element<Kind>, report: Report): void;
}

/** A kind that has required details does not compile without a reader. */
type Kinds = {
  readonly [Kind in ElementKind]: KindEntry<Kind> &
    (object extends Details[Kind] ? unknown : { readonly read: Read });
};

const KINDS: Kinds = {
  startEvent: { category: 'event', read: readStartEvent },
  intermediateCatchEvent: { category: 'event', read: readCatchEvent },
  boundaryEvent: { category: 'event', read: readBoundaryEvent },
  intermediateThrowEvent: {
    category: 'event',
    read: (reader) => readThrowEvent(reader, 'intermediateThrowEvent'),
  },
  endEvent: { category: 'event', read: (reader) => readThrowEvent(reader, 'endEvent') },

  task: { category: 'activity', tags: ['task', 'manualTask'] },
  serviceTask: { category: 'activity', read: tasks.readServiceTask },
  sendTask: { category: 'activity', read: tasks.readSendTask },
  receiveTask: { category: 'activity', read: tasks.readReceiveTask },
  userTask: { category: 'activity', read: readUserTask },
  scriptTask: { category: 'activity', read: tasks.readScriptTask },
  businessRuleTask: { category: 'activity', read: tasks.readBusinessRuleTask },
  callActivity: { category: 'activity', read: readCallActivity },

  subProcess: { category: 'scope', read: readSubProcess },
  // In XML this is a `subProcess` with `triggeredByEvent`.
  eventSubProcess: { category: 'scope', tags: [] },
  transaction: { category: 'scope' },
  adHocSubProcess: { category: 'scope', read: readAdHocSubProcess },

  exclusiveGateway: { category: 'gateway', validate: validateExclusiveGateway },
  parallelGateway: { category: 'gateway' },
  inclusiveGateway: { category: 'gateway' },
  complexGateway: { category: 'gateway', read: readComplexGateway },
  eventBasedGateway: {
    category: 'gateway',
    read: readEventBasedGateway,
    validate: validateEventBasedGateway,
  },
};

const KINDS_BY_TAG = new Map<string, ElementKind>();
for (const kind of Object.keys(KINDS) as ElementKind[]) {
  for (const tag of KINDS[kind].tags ?? [kind]) KINDS_BY_TAG.set(tag, kind);
}

/** Undefined if the XML element is not a flow node. */
export function readKind(reader: Reader): Specific | undefined {
  const kind = KINDS_BY_TAG.get(reader.xml.name);
  if (!kind) return undefined;
  return KINDS[kind].read?.(reader) ?? ({ kind } as Specific);
}

export function validateKind(element: Element, report: Report): void {
  (KINDS[element.kind] as KindEntry<ElementKind>).validate?.(element, report);
}

export function isScope(element: { kind: ElementKind }): boolean {
  return KINDS[element.kind].category === 'scope';
}

export function isActivity(element: { kind: ElementKind }): boolean {
  return KINDS[element.kind].category === 'activity' || isScope(element);
}
