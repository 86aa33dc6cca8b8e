/** A process as it was read: plain objects that name one another by id, and are not yet checked. */
import type { BatchConfiguration } from '@millrace/contracts';
import type { Expression } from '../expressions/expression';
import type { Loop } from './loop';
import type { Trigger } from './trigger';

/** Something that the reader could not use. A fault refuses the deployment. */
export interface Finding {
  readonly severity: 'fault' | 'warning';
  readonly line: number;
  readonly message: string;
}

export interface Described {
  readonly id: string;
  readonly name: string | null;
  readonly line: number;
  readonly findings: readonly Finding[];
}

export interface Mapping {
  /** A variable, and then the path into it. */
  readonly target: readonly [string, ...string[]];
  readonly source: Expression;
  /** A data association moves nothing while its source is empty. */
  readonly skipsNull?: boolean;
  /** Camunda 7's `local`: the caller's end is a variable of the call activity itself. */
  readonly isLocal?: boolean;
}

export interface Common extends Described {
  /** The XML element's name. `kind` says how it runs: a script task with a topic is a job. */
  readonly tag: string;
  /** The sub-process that holds it, or null for the process. */
  readonly parentId: string | null;
  readonly defaultFlowId?: string;
  /** Each declares a local variable. */
  readonly inputs: readonly Mapping[];
  readonly outputs: readonly Mapping[];
  /** Whether what a worker or a message brings is written, or only shown to the outputs. */
  readonly mergesResult: boolean;
  readonly loop?: Loop;
  readonly batch?: BatchConfiguration;
  readonly startQuantity: number;
  readonly completionQuantity: number;
  readonly isForCompensation: boolean;
}

export type Headers = ReadonlyMap<string, Expression>;

export interface JobDefinition {
  readonly topic: Expression;
  readonly retries: Expression;
  readonly headers: Headers;
}

/** A process or a decision, and which version of it. */
export interface Reference {
  readonly key: Expression;
  readonly version: 'latest' | 'deployment' | Expression;
}

/** The variables that cross into a called process, or back. */
export interface Transfer {
  /** With `local`, the caller's end is the variables of the call activity itself. */
  readonly all: boolean | 'local';
  readonly mappings: readonly Mapping[];
}

/** Camunda 7's `mapDecisionResult`. */
export type ResultShape = 'singleEntry' | 'singleResult' | 'collectEntries' | 'resultList';

export interface RecordStart {
  readonly type: string;
  readonly on: 'created' | 'updated' | 'saved';
  /** For a timer start event: the job that lists the records. */
  readonly topic?: string;
}

interface Catching {
  readonly triggers: readonly Trigger[];
  /** A parallel multiple event needs all its triggers; any other, one. */
  readonly needsAll: boolean;
}

interface Throwing {
  readonly triggers: readonly Trigger[];
  /** Where a worker sends the message. */
  readonly job?: JobDefinition;
}

/** What each kind of element has beyond `Common`. */
export interface Details {
  startEvent: Catching & { readonly interrupts: boolean; readonly records?: RecordStart };
  intermediateCatchEvent: Catching;
  boundaryEvent: Catching & { readonly interrupts: boolean; readonly hostId: string };
  intermediateThrowEvent: Throwing;
  endEvent: Throwing;

  task: object;
  serviceTask: { readonly job: JobDefinition };
  sendTask: Throwing;
  receiveTask: Catching & { readonly instantiates: boolean };
  userTask: {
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
  };
  callActivity: {
    readonly process: Reference;
    readonly passes: Transfer;
    readonly returns: Transfer;
    /** Camunda 7's `out` also holds when the called instance throws an error or an escalation. */
    readonly returnsOnThrow: boolean;
    /** Without one, the called instance has its caller's. */
    readonly businessKey?: Expression;
  };

  subProcess: object;
  eventSubProcess: object;
  transaction: object;
  adHocSubProcess: {
    readonly isSequential: boolean;
    /** Gives the ids of the activities to run. Without it, all that no flow leads to. */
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

export type ElementKind = keyof Details;

/** A kind with its details. */
export type Specific<Kind extends ElementKind = ElementKind> = {
  [K in Kind]: { readonly kind: K } & Details[K];
}[Kind];

export type ElementDescription<Kind extends ElementKind = ElementKind> = Common & Specific<Kind>;

export interface FlowDescription extends Described {
  readonly sourceId: string;
  readonly targetId: string;
  readonly condition?: Expression;
}

export interface AssociationDescription {
  readonly sourceId: string;
  readonly targetId: string;
}

export interface ProcessDescription extends Described {
  readonly isExecutable: boolean;
  readonly versionTag: string | null;
  /** Of every level, in the order of the file. */
  readonly elements: readonly ElementDescription[];
  readonly flows: readonly FlowDescription[];
  readonly associations: readonly AssociationDescription[];
}
