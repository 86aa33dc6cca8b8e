/**
 * The facts in an instance's log. They are stored for good: a released shape and its meaning never
 * change. `token` is a number that the instance gives each token. `scope` is the token that holds
 * another, or a variable, and is left out for the process itself. A field whose name ends in `At`
 * is a time, and the API shows it as one.
 */
import type {
  ActivationReason,
  BatchConfiguration,
  BatchStep,
  Chain,
  InstanceCommand,
  Json,
  JsonObject,
  SubscriptionTopic,
  Target,
  Variables,
} from '@millrace/contracts';
import type { Schedule } from '@millrace/schedule';

/** How far a token has come at its element: where it goes on once an incident is resolved. */
export type Stage =
  'enter' | 'caught' | 'prepare' | 'listen' | 'perform' | 'watch' | 'advance' | 'finish' | 'leave';

interface At {
  elementId: string;
  token: number;
}

interface Entry extends At {
  scope?: number;
  /** The sequence flow that the token came by. */
  flowId?: string;
  /** For a compensation handler: the activity that it undoes. */
  compensates?: string;
}

interface Exit extends At {
  /** Whether something is left to undo: by `handlerId`, or else by the handlers inside. */
  compensable?: true;
  handlerId?: string;
  /** The local variables that the handler will see. */
  handlerVariables?: Variables;
}

interface Listening extends At {
  /** Which of the event's definitions this is, if not the first. */
  trigger?: number;
}

interface Ending {
  chain?: Chain;
}

interface Member {
  elementId: string;
  memberId: string;
}

export interface InstanceFacts {
  InstanceStarted: {
    definitionId: string;
    processKey: string;
    startEventId?: string;
    /** For a parallel multiple start: which of its definitions has occurred, if not the first. */
    trigger?: number;
    businessKey?: string;
    variables?: Variables;
    parentId?: string;
    callId?: string;
    target?: Target;
  };
  InstanceSuspended: object;
  /** `withheld` are the waits that the command has used up, though it has not yet had its effect. */
  CommandDeferred: { command: InstanceCommand; withheld?: string[] };
  InstanceResumed: object;
  InstanceCompleted: Ending;
  InstanceTerminated: Ending & { byCaller?: true };
  InstanceCancelled: Ending;
  InstanceFailed: Ending & { code?: string; message?: string; variables?: Variables };
  InstanceMigrated: { definitionId: string; processKey: string; mapping: Record<string, string> };
  VariablesSet: { elementId?: string; scope?: number; variables: Variables };
  /** Begins the stream of one firing of a timer start event that lists records. */
  RecordsRequested: { elementId: string; definitionId: string; processKey: string };
  RecordsListed: {
    elementId: string;
    starts: { instanceId: string; target: Target; record: Json }[];
  };
}

export interface TokenFacts {
  ElementEntered: Entry & {
    /** For one round or inner instance of an activity, from 0. */
    index?: number;
    variables?: Variables;
    /** For an event sub-process: what its trigger brought. */
    payload?: Variables;
  };
  ElementCompleted: Exit & { output?: Json };
  ElementInterrupted: At;
  /** A token has reached a multi-instance or looping activity, whose rounds it holds. */
  LoopEntered: Entry;
  LoopPlanned: At & { total: number; items?: Json[]; collects?: true; chain?: Chain };
  LoopCompleted: Exit;
  /** The token waits for others at a join, or at an activity with a start quantity. */
  TokenHeld: At;
  TokensMerged: At & { merged: number[] };
  ComplexGatewayFired: { elementId: string; scope?: number; flowIds: string[] };
  /** `absorbed` came too late to count. */
  ComplexGatewayReset: { elementId: string; scope?: number; absorbed: number[] };
  ActivitiesChosen: At & { elementIds: string[] };
  ScopeInterrupted: { elementId?: string; scope?: number; cancelled?: true };
  /** `token` is new, and holds the handlers. `from` are the scopes whose activities are undone. */
  CompensationStarted: At & { scope?: number; from: number[]; activityId?: string };
  CompensationFinished: At;
  ErrorThrown: { elementId: string; code?: string; message?: string };
  ErrorCaught: { elementId: string; code?: string; message?: string };
  EscalationThrown: { elementId: string; code?: string };
  EscalationCaught: { elementId: string; code?: string };
  EmailSent: At & { messageId: string };
}

export interface WaitFacts {
  JobCreated: At & { jobId: string; topic: string; retries: number; headers?: JsonObject };
  JobFailed: {
    elementId: string;
    jobId: string;
    retries: number;
    errorMessage?: string;
    availableAt?: number;
  };
  TaskCreated: At & {
    taskId: string;
    name?: string;
    assignee?: string;
    candidateGroups?: string[];
    candidateUsers?: string[];
    headers?: JsonObject;
  };
  TaskAssigned: { elementId: string; taskId: string; assignee: string | null };
  TimerSet: Listening & {
    timerId: string;
    dueAt: number;
    /** For a timer that fires again: its schedule, and when that began. */
    cycle?: Schedule;
    setAt?: number;
    chain?: Chain;
  };
  TimerFired: { elementId: string; timerId: string };
  SubscriptionOpened: Listening & {
    subscriptionId: string;
    topic: SubscriptionTopic;
    name: string;
    key: string;
  };
  SubscriptionTriggered: { elementId: string; subscriptionId: string; staysOpen?: true };
  ConditionWatched: Listening & { conditionId: string; holds?: true };
  ConditionChanged: { elementId: string; conditionId: string; holds: boolean };
  /** Waits also close, without an event of their own, when their token goes. */
  WaitClosed: { elementId: string; waitId: string };
  IncidentRaised: At & {
    incidentId: string;
    code: string;
    message: string;
    stage: Stage;
    /** What the element's work brought, kept for the next try. */
    result?: Variables;
  };
  IncidentResolved: { elementId: string; incidentId: string };
}

export interface DispatchFacts {
  SignalThrown: { elementId: string; name: string; variables?: Variables; chain: Chain };
  MessagePublished: {
    elementId: string;
    name: string;
    key?: string;
    variables?: Variables;
    chain?: Chain;
  };
  ProcessCalled: At & {
    callId: string;
    childId: string;
    processKey: string;
    processVersion?: number;
    deployedWith?: string;
    businessKey?: string;
    /** Whether the child gets all that the token sees. It gets `variables` in any case. */
    passesAll: boolean;
    variables?: Variables;
    chain: Chain;
    /** The spread of the chain before this call, if above 1. The child's end brings it back. */
    spread?: number;
  };
  CallEnded: {
    elementId: string;
    callId: string;
    childId: string;
    status: 'completed' | 'terminated' | 'cancelled' | 'failed' | 'refused';
  };
  /** With `token`, the escalation is this instance's own, and that token waits for the answer. */
  EscalationPassedUp: {
    elementId: string;
    token?: number;
    origin: string;
    code?: string;
    chain?: Chain;
  };
  EscalationAnswered: { elementId: string; origin: string; chain?: Chain };
  /** The decision gets all that the token sees. */
  DecisionRequested: At & {
    requestId: string;
    decisionKey: string;
    decisionVersion?: number;
    deployedWith?: string;
    chain: Chain;
  };
  DecisionEvaluated: { elementId: string; requestId: string; evaluationId?: string };
}

export interface BatchFacts {
  BatchArrived: Member & {
    token: number;
    group: string;
    batch: BatchConfiguration;
    dueDays?: number;
    step?: BatchStep;
    chain: Chain;
  };
  BatchJoined: Member & { clusterId: string };
  BatchReleased: Member & { clusterId: string; reason: ActivationReason; turn: number };
  BatchStepReached: Member & { token: number; step: BatchStep };
  BatchStepEnded: Member & { stepId: string; turn: number };
  BatchRested: Member & { turn: number };
  BatchFinished: Member & { chain?: Chain };
  BatchLeft: Member;
}

/** A token, and the stage at which it goes on. */
export type TokenMove = readonly [token: number, stage: Stage];

export type UrgentWork =
  /** The token of a parallel multi-instance activity that has more inner instances to start. */
  | { fanOut: number }
  /** A condition to check, or a subscription to deliver to with the variables at `payload`. */
  | { waitId: string; payload?: number };

/** `done` items leave the front of a queue, and `added` join its back. */
export interface QueueChange<Item> {
  done: number;
  added: Item[];
}

/** What one slice has added to the counts by which an endless loop is recognised. */
export interface LoopCounts {
  steps: number;
  credit: number;
  visits: [scope: number, counts: [elementId: string, count: number][]][];
  repeats: number[];
}

export interface WorkFacts {
  /** The command has left work for later. With `endsSlice`, the instance asks for its next slice. */
  WorkPostponed: {
    urgent?: QueueChange<UrgentWork>;
    moves?: QueueChange<TokenMove>;
    joins?: QueueChange<number>;
    payloads?: Variables[];
    chain?: Chain;
    loops?: LoopCounts;
    endsSlice?: true;
  };
  /** No postponed work is left. */
  WorkFinished: object;
}

export type Facts = InstanceFacts & TokenFacts & WaitFacts & DispatchFacts & BatchFacts & WorkFacts;

/** An event before it is stamped. Fields that are undefined are left out of the event. */
export type Fact = { [Type in keyof Facts]: { type: Type } & Facts[Type] }[keyof Facts];

export type InstanceEvent = Fact & {
  v: 1;
  elementId?: string;
  /** The org's clock, on the first event after it has moved. */
  time?: number;
};
