/** A process as it was read: plain objects that refer to each other by id, not yet validated. */
import type { BatchConfiguration, Variables, WarningKind } from '@millrace/contracts';
import type { Script } from '@millrace/scripts';
import type { Expression } from '../expressions/expression';
import type { Details } from '../kinds';
import type { ModelListeners } from './listener';
import type { Loop } from './loop';

/** Something that the reader could not use. A fault refuses the deployment. */
export interface Finding {
  readonly severity: 'fault' | 'warning';
  readonly line: number;
  readonly message: string;
  /** For a warning. By default `advice`. */
  readonly kind?: WarningKind;
  readonly topic?: string;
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
  /** Set for a data association, which copies nothing while its source is null. */
  readonly skipsNull?: boolean;
  /** Camunda 7's `local`: on the caller's side, the variable is local to the call activity. */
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
  /** Whether the variables from a worker or message are written, or only visible to the outputs. */
  readonly mergesResult: boolean;
  readonly listeners?: ModelListeners;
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
  /** Gives the attempts and the waits between them, in place of `retries`. */
  readonly retryCycle?: Expression;
  readonly headers: Headers;
  /** For a bean call or a script: the variable that gets the job's `result`. */
  readonly resultVariable?: string;
}

/** A process or a decision, and which version of it. */
export interface Reference {
  readonly key: Expression;
  readonly version: 'latest' | 'deployment' | Expression;
  /** With `latest`: the latest version that has this tag. */
  readonly versionTag?: Expression;
}

/** The variables that are passed to a called process, or returned from it. */
export interface Transfer {
  /** With `local`, the variables on the caller's side are those local to the call activity. */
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
  readonly listeners?: ModelListeners;
}

export interface AssociationDescription {
  readonly sourceId: string;
  readonly targetId: string;
}

export interface ProcessDescription extends Described {
  readonly isExecutable: boolean;
  readonly versionTag: string | null;
  /** The JavaScript of its file, by key. */
  readonly scripts: ReadonlyMap<string, Script>;
  /** `millrace:oneInstancePerKey`, if the model sets it. */
  readonly isOnePerKey?: boolean;
  readonly initialVariables?: Variables;
  readonly listeners?: ModelListeners;
  /** The elements of all nesting levels, in document order. */
  readonly elements: readonly ElementDescription[];
  readonly flows: readonly FlowDescription[];
  readonly associations: readonly AssociationDescription[];
}
