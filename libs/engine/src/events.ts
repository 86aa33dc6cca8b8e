/**
 * The events in an instance's log. They are stored permanently, so a released shape and its meaning
 * never change. `token` is a number that the instance gives each token. `scope` is the token that
 * contains another token or a variable, and is left out for the process itself. A field whose name
 * ends in `At` is a time, and the API shows it as one.
 */
import type {
  ActivationReason,
  BatchConfiguration,
  BatchStep,
  Causation,
  InstanceCommand,
  Json,
  JsonObject,
  MessageReceipt,
  OldEvent,
  SubscriptionTopic,
  Target,
  Variables,
} from '@millrace/contracts';
import type { Schedule } from '@millrace/schedule';
import type { EvaluationEventFields } from './evaluation-events';
import type { ListenerEventFields } from './listener-events';
import type { RepairEventFields } from './repair-events';

/**
 * The stage that a token has reached at its element. After an incident, it continues there. A scope
 * that is created around an activated element begins at `attach` and `open`, which only listen.
 */
export type Stage =
  | 'enter'
  | 'caught'
  | 'prepare'
  | 'listen'
  | 'attach'
  | 'open'
  | 'perform'
  | 'watch'
  | 'advance'
  | 'finish'
  | 'leave';

interface TokenPosition {
  elementId: string;
  token: number;
}

interface Entry extends TokenPosition {
  scope?: number;
  /** The sequence flow on which the token arrived. */
  flowId?: string;
  /** For a compensation handler: the activity that it undoes. */
  compensates?: string;
}

interface Exit extends TokenPosition {
  /** Whether the work can be compensated: by `handlerId`, or else by the handlers inside it. */
  compensable?: true;
  handlerId?: string;
  /** The local variables that the handler will see. */
  handlerVariables?: Variables;
}

interface ListenerPosition extends TokenPosition {
  /** The index of the event definition. It is left out for the first. */
  trigger?: number;
}

interface Ending {
  chain?: Causation;
}

interface Member {
  elementId: string;
  memberId: string;
}

export interface InstanceEventFields {
  InstanceStarted: {
    definitionId: string;
    processKey: string;
    startEventId?: string;
    /** For a parallel multiple start: the index of the definition that occurred, unless it is 0. */
    trigger?: number;
    businessKey?: string;
    variables?: Variables;
    parentId?: string;
    callId?: string;
    target?: Target;
  };
  InstanceSuspended: object;
  /** `withheld` lists the waits that the command has consumed, although it is not applied yet. */
  CommandDeferred: { command: InstanceCommand; withheld?: string[] };
  /**
   * A message has come while the instance is suspended. It is received on resuming, or given back
   * if its subscription closes first. With `staysOpen`, the subscription accepts further messages.
   */
  MessageHeld: {
    elementId: string;
    subscriptionId: string;
    receipt: MessageReceipt;
    variables?: Variables;
    chain?: Causation;
    staysOpen?: true;
  };
  InstanceResumed: object;
  InstanceCompleted: Ending;
  InstanceTerminated: Ending & { byCaller?: true };
  InstanceCancelled: Ending;
  InstanceFailed: Ending & { code?: string; message?: string; variables?: Variables };
  InstanceMigrated: { definitionId: string; processKey: string; mapping: Record<string, string> };
  VariablesSet: { elementId?: string; scope?: number; variables: Variables };
  /** Starts the stream for one firing of a timer start event whose job lists records. */
  RecordsRequested: { elementId: string; definitionId: string; processKey: string };
  RecordsListed: {
    elementId: string;
    starts: { instanceId: string; target: Target; record: Json }[];
  };
}

export interface TokenEventFields {
  ElementEntered: Entry & {
    /** For one iteration or inner instance of an activity: its position, counted from 0. */
    index?: number;
    variables?: Variables;
    /** For an event sub-process: the variables that came with its trigger. */
    payload?: Variables;
  };
  ElementCompleted: Exit & { output?: Json };
  ElementInterrupted: TokenPosition;
  /** A token has reached a multi-instance or looping activity. It contains the iterations. */
  LoopEntered: Entry;
  LoopPlanned: TokenPosition & {
    total: number;
    items?: Json[];
    collects?: true;
    chain?: Causation;
  };
  LoopCompleted: Exit;
  /** The token waits for others at a join, or at an activity with a start quantity. */
  TokenHeld: TokenPosition;
  TokensMerged: TokenPosition & { merged: number[] };
  ComplexGatewayFired: { elementId: string; scope?: number; flowIds: string[] };
  /** `absorbed` lists the tokens that arrived after the gateway had fired, and are removed. */
  ComplexGatewayReset: { elementId: string; scope?: number; absorbed: number[] };
  ActivitiesChosen: TokenPosition & { elementIds: string[] };
  ScopeInterrupted: { elementId?: string; scope?: number; cancelled?: true };
  /** `token` is new, and contains the handlers. `from` lists the scopes to compensate. */
  CompensationStarted: TokenPosition & { scope?: number; from: number[]; activityId?: string };
  CompensationFinished: TokenPosition;
  ErrorThrown: { elementId: string; code?: string; message?: string };
  ErrorCaught: { elementId: string; code?: string; message?: string };
  EscalationThrown: { elementId: string; code?: string };
  EscalationCaught: { elementId: string; code?: string };
  EmailSent: TokenPosition & { messageId: string };
}

export interface WaitEventFields {
  JobCreated: TokenPosition & {
    jobId: string;
    topic: string;
    retries: number;
    headers?: JsonObject;
  };
  JobFailed: {
    elementId: string;
    jobId: string;
    retries: number;
    errorMessage?: string;
    availableAt?: number;
  };
  TaskCreated: TokenPosition & {
    taskId: string;
    name?: string;
    assignee?: string;
    candidateGroups?: string[];
    candidateUsers?: string[];
    headers?: JsonObject;
  };
  TaskAssigned: { elementId: string; taskId: string; assignee: string | null };
  TimerSet: ListenerPosition & {
    timerId: string;
    dueAt: number;
    /** For a repeating timer: its schedule, and the time at which the schedule started. */
    cycle?: Schedule;
    setAt?: number;
    chain?: Causation;
  };
  TimerFired: { elementId: string; timerId: string };
  SubscriptionOpened: ListenerPosition & {
    subscriptionId: string;
    topic: SubscriptionTopic;
    name: string;
    key: string;
  };
  SubscriptionTriggered: { elementId: string; subscriptionId: string; staysOpen?: true };
  ConditionWatched: ListenerPosition & { conditionId: string; holds?: true };
  ConditionChanged: { elementId: string; conditionId: string; holds: boolean };
  /** When a token is removed, its waits close without this event. */
  WaitClosed: { elementId: string; waitId: string };
  IncidentRaised: TokenPosition & {
    incidentId: string;
    code: string;
    message: string;
    /** At `return`, the result is that of a called instance, and has yet to be mapped. */
    stage: Stage | 'return';
    /** The result of the element's work, kept for the retry. */
    result?: Variables;
  };
  IncidentResolved: { elementId: string; incidentId: string };
}

export interface DispatchEventFields {
  SignalThrown: { elementId: string; name: string; variables?: Variables; chain: Causation };
  MessagePublished: {
    elementId: string;
    name: string;
    key?: string;
    variables?: Variables;
    chain?: Causation;
  };
  ProcessCalled: TokenPosition & {
    callId: string;
    childId: string;
    processKey: string;
    processVersion?: number;
    versionTag?: string;
    deployedWith?: string;
    businessKey?: string;
    /** Whether the child gets every variable that the token sees. It always gets `variables`. */
    passesAll: boolean;
    variables?: Variables;
    chain: Causation;
    /**
     * The causation's `spread` before this call, if above 1. It is restored when the child ends.
     */
    spread?: number;
  };
  CallEnded: {
    elementId: string;
    callId: string;
    childId: string;
    status: 'completed' | 'terminated' | 'cancelled' | 'failed' | 'refused';
  };
  /** If `token` is set, this instance threw the escalation, and that token waits for the answer. */
  EscalationPassedUp: {
    elementId: string;
    token?: number;
    origin: string;
    code?: string;
    chain?: Causation;
  };
  EscalationAnswered: { elementId: string; origin: string; chain?: Causation };
  /** Asks the caller whether it catches an error. `token` is as in `EscalationPassedUp`. */
  ErrorPassedUp: {
    elementId: string;
    token?: number;
    origin: string;
    code?: string;
    message?: string;
    variables?: Variables;
    chain?: Causation;
  };
  /** Tells the instance that threw an error that none of its callers catches it. */
  ErrorDeclined: { elementId: string; origin: string; chain?: Causation };
  /** The decision gets every variable that the token sees. */
  DecisionRequested: TokenPosition & {
    requestId: string;
    decisionKey: string;
    decisionVersion?: number;
    versionTag?: string;
    deployedWith?: string;
    chain: Causation;
  };
  DecisionEvaluated: { elementId: string; requestId: string; evaluationId?: string };
}

export interface BatchEventFields {
  BatchArrived: Member & {
    token: number;
    group: string;
    batch: BatchConfiguration;
    dueDays?: number;
    step?: BatchStep;
    chain: Causation;
  };
  BatchJoined: Member & { clusterId: string };
  BatchReleased: Member & { clusterId: string; reason: ActivationReason; turn: number };
  BatchStepReached: Member & { token: number; step: BatchStep };
  BatchStepEnded: Member & { stepId: string; turn: number };
  BatchRested: Member & { turn: number };
  BatchFinished: Member & { chain?: Causation };
  BatchLeft: Member;
}

/** A token, and the stage at which it continues. */
export type TokenMove = readonly [token: number, stage: Stage];

export type UrgentWork =
  /** The token of a parallel multi-instance activity that has more inner instances to start. */
  | { fanOut: number }
  /** A script to run, a condition to check, or a subscription to deliver to with the variables at `payload`. */
  | { waitId: string; payload?: number; firesAgain?: true };

/** `done` items are removed from the front of a queue, and `added` are appended to it. */
export interface QueueChange<Item> {
  done: number;
  added: Item[];
}

/** What one slice has added to the counters that detect an endless loop. */
export interface LoopCounts {
  steps: number;
  credit: number;
  visits: [scope: number, counts: [elementId: string, count: number][]][];
  repeats: number[];
}

export interface WorkEventFields {
  /** The command has left work for later. With `endsSlice`, the instance asks for its next slice. */
  WorkPostponed: {
    urgent?: QueueChange<UrgentWork>;
    moves?: QueueChange<TokenMove>;
    joins?: QueueChange<number>;
    payloads?: Variables[];
    chain?: Causation;
    loops?: LoopCounts;
    endsSlice?: true;
  };
  /** No postponed work is left. */
  WorkFinished: object;
}

export type EventFields = InstanceEventFields &
  TokenEventFields &
  WaitEventFields &
  DispatchEventFields &
  BatchEventFields &
  EvaluationEventFields &
  RepairEventFields &
  ListenerEventFields &
  WorkEventFields;

/** An event without its version and time. Undefined fields are left out of the stored event. */
export type EventData = {
  [Type in keyof EventFields]: { type: Type } & EventFields[Type];
}[keyof EventFields];

/** The version in which each event type is written. Earlier shapes are in `OldEventFields`. */
export const CURRENT_VERSIONS = {
  InstanceStarted: 1,
  InstanceSuspended: 1,
  CommandDeferred: 1,
  MessageHeld: 1,
  InstanceResumed: 1,
  InstanceCompleted: 1,
  InstanceTerminated: 1,
  InstanceCancelled: 1,
  InstanceFailed: 1,
  InstanceMigrated: 1,
  VariablesSet: 1,
  RecordsRequested: 1,
  RecordsListed: 1,
  ElementEntered: 1,
  ElementCompleted: 1,
  ElementInterrupted: 1,
  LoopEntered: 1,
  LoopPlanned: 1,
  LoopCompleted: 1,
  TokenHeld: 1,
  TokensMerged: 1,
  ComplexGatewayFired: 1,
  ComplexGatewayReset: 1,
  ActivitiesChosen: 1,
  ScopeInterrupted: 1,
  CompensationStarted: 1,
  CompensationFinished: 1,
  ErrorThrown: 1,
  ErrorCaught: 1,
  EscalationThrown: 1,
  EscalationCaught: 1,
  EmailSent: 1,
  JobCreated: 1,
  JobFailed: 1,
  TaskCreated: 1,
  TaskAssigned: 1,
  TimerSet: 1,
  TimerFired: 1,
  SubscriptionOpened: 1,
  SubscriptionTriggered: 1,
  ConditionWatched: 1,
  ConditionChanged: 1,
  WaitClosed: 1,
  IncidentRaised: 1,
  IncidentResolved: 1,
  SignalThrown: 1,
  MessagePublished: 1,
  ProcessCalled: 2,
  CallEnded: 1,
  EscalationPassedUp: 1,
  EscalationAnswered: 1,
  ErrorPassedUp: 1,
  ErrorDeclined: 1,
  DecisionRequested: 2,
  DecisionEvaluated: 1,
  BatchArrived: 1,
  BatchJoined: 1,
  BatchReleased: 1,
  BatchStepReached: 1,
  BatchStepEnded: 1,
  BatchRested: 1,
  BatchFinished: 1,
  BatchLeft: 1,
  EvaluationDeferred: 1,
  EvaluationAnswered: 1,
  VariablesRemoved: 1,
  WorkPostponed: 1,
  WorkFinished: 1,
  VariablesCorrected: 1,
  InstanceModified: 1,
  IterationAdded: 1,
  ScopeReopened: 1,
  TimerRescheduled: 1,
  TokenMoved: 1,
  ScopeDissolved: 1,
  InstanceRestarted: 1,
  TokenRestored: 1,
  ListenersStarted: 1,
  ListenerCompleted: 1,
  ListenersEnded: 1,
  TaskUpdated: 1,
} as const;

/** Released shapes that a later version has replaced, by type and version. */
export interface OldEventFields {
  ProcessCalled: { 1: Omit<DispatchEventFields['ProcessCalled'], 'versionTag'> };
  DecisionRequested: { 1: Omit<DispatchEventFields['DecisionRequested'], 'versionTag'> };
}

type CurrentEvent = {
  [Type in keyof EventFields]: {
    type: Type;
    v: (typeof CURRENT_VERSIONS)[Type];
  } & EventFields[Type];
}[keyof EventFields];

export type InstanceEvent = (CurrentEvent | OldEvent<OldEventFields>) & {
  elementId?: string;
  /** The time on the org's clock. It is left out if it equals the time of the previous event. */
  time?: number;
};
