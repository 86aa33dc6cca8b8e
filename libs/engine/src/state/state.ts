import type {
  Causation,
  IncidentWait,
  InstanceCommand,
  InstanceStatus,
  JobWait,
  Json,
  MessageReceipt,
  SubscriptionWait,
  Target,
  TaskWait,
  TimerWait,
  Variables,
} from '@millrace/contracts';
import type { Schedule } from '@millrace/schedule';
import type { PendingEvaluation } from '../evaluation-events';
import type { Stage, TokenMove, UrgentWork } from '../events';
import type { ListenerRun, PendingEnding, TaskDraft } from '../listener-events';
import type { Membership } from './batch/membership';

/** One run of a compensation handler, ready to start. */
export interface Undo {
  activityId: string;
  handlerId: string;
  variables: Variables;
  /**
   * The activities that completed inside this one. Its compensation event sub-process undoes them.
   */
  completions: Completion[];
}

/** An activity that has completed and can still be compensated. */
export interface Completion {
  /** The number of the activity's token. Numbers follow the order in which activities started. */
  token: number;
  activityId: string;
  /** To be run from the last to the first. */
  undo: Undo[];
}

export interface LoopProgress {
  started: number;
  completed: number;
  /** This field and the following ones are set only for a multi-instance activity. */
  total?: number;
  items?: Json[];
  outputs?: Json[];
  chain?: Causation;
}

/** The fields of a token that a snapshot stores unchanged. */
export interface TokenData {
  id: number;
  elementId: string;
  role: 'process' | 'element' | 'loop' | 'compensation' | 'listener';
  since: number;
  flowId?: string;
  index?: number;
  payload?: Variables;
  /** For a scope whose normal flow was ended by an event sub-process or a cancel event. */
  stopped?: 'interrupted' | 'cancelled';
  loop?: LoopProgress;
  member?: Membership;
  /** For an ad-hoc sub-process: the activities still to start, the next one last. */
  chosen?: string[];
  completions?: Completion[];
  undo?: Undo[];
  /** For the role `listener`. */
  run?: ListenerRun & {
    /** The version of the instance at which it began. */
    since: number;
  };
  /** Set once the listeners for the end of its element have started, so that they run only once. */
  hasEnded?: true;
  /** The variables that an operator has set here, each with the `lastWait` of that moment. */
  corrected?: [name: string, lastWait: number][];
}

/** The process, each sub-process and each loop is a token too, so that tokens form a tree. */
export interface TokenState extends TokenData {
  parent?: TokenState;
  variables?: Map<string, Json>;
  /**
   * Used instead of `variables` until one is set, because a Map per inner instance is expensive.
   */
  given?: Variables;
  /**
   * The complex gateways of this scope that have fired, and the flows whose tokens they consumed.
   */
  fired?: Map<string, string[]>;
  /** For each send task inside this scope: the Message-ID of the last e-mail that it sent. */
  mails?: Map<string, string>;

  // Indexes, so that no command has to look through a token's siblings.
  /** This token's share of the instance's `heldBytes`. */
  bytes: number;
  children?: Set<TokenState>;
  /** The array is short and is replaced on each change, so a loop over it may close waits. */
  waits?: WaitState[];
  /** How many children are at each element. */
  occupied?: Map<string, number>;
  /** The children that wait for others, by element and flow, oldest first. */
  held?: Map<string, Map<string, Set<TokenState>>>;
  /** The conditions that are watched in this scope or in nested scopes, by element. */
  watchers?: Map<string, Set<WaitState>>;
}

type Own<Wait> = Omit<Wait, 'definitionId'>;

interface Inner<Kind> {
  kind: Kind;
  id: string;
  elementId: string;
}

interface TimerDetails {
  cycle?: Schedule;
  setAt?: number;
  chain?: Causation;
  /** For a timer that was rescheduled: the due time that the model gave it. */
  plannedAt?: number;
}

/** A message that a subscription has accepted while its instance is suspended. */
export interface HeldMessage {
  receipt: MessageReceipt;
  variables?: Variables;
  chain?: Causation;
}

export type WaitState = {
  token: number;
  /** The index of the event definition that it waits for. */
  trigger?: number;
  /** The host sees this wait as closed, because the command that consumed it is deferred. */
  isWithheld?: boolean;
} & (
  | Own<JobWait>
  | (Own<TaskWait> & { denial?: { token: number; reason?: string } })
  | (Own<SubscriptionWait> & { messages?: HeldMessage[] })
  | (Own<TimerWait> & TimerDetails)
  | (Own<IncidentWait> & { stage: Stage | 'return'; result?: Variables })
  | (Inner<'condition'> & { holds: boolean })
  | (Inner<'call'> & { childId: string; passed?: Variables; spread?: number })
  | Inner<'decision'>
  | (Inner<'evaluation'> & PendingEvaluation)
  | Inner<'escalation'>
  | (Inner<'error'> & { code?: string })
  | Inner<'step'>
);

/** The agenda between two slices. */
export interface PostponedWork {
  /** The version at which the last slice ended. */
  after: number;
  urgent: UrgentWork[];
  moves: TokenMove[];
  joins: number[];
  payloads: Variables[];
  chain?: Causation;
  loops?: {
    steps: number;
    credit: number;
    visits: Record<number, [elementId: string, count: number][]>;
    repeats: Record<number, true>;
  };
}

/** The fields of an instance that a snapshot stores unchanged. */
export interface InstanceData {
  id: string;
  /** The number of events so far. At 0 the instance has not started. */
  version: number;
  definitionId: string;
  processKey: string;
  status: InstanceStatus;
  businessKey: string | null;
  caller: { instanceId: string; callId: string } | null;
  target: Target | null;
  startEventId: string | null;
  /** The index of the event definition that triggered the start event. */
  startTrigger: number;
  /** Whether this stream only lists the records for a timer start event, and is not an instance. */
  listsRecords: boolean;
  startedAt: number;
  endedAt: number | null;
  /** The time of the latest event. */
  now: number;
  lastToken: number;
  lastWait: number;
  deferred: InstanceCommand[];
  postponed?: PostponedWork;
}

export interface State extends InstanceData {
  root: TokenState;
  /** Includes the root, whose number is 0. */
  tokens: Map<number, TokenState>;
  waits: Map<string, WaitState>;
  /** For a called instance: the variables that it has set itself, which go back to its caller. */
  written: Set<string>;

  /** The size of all the users' data that the state holds. */
  heldBytes: number;
  incidents: number;
  signals: Map<string, Set<WaitState>>;
  members: Map<string, TokenState>;
  /** The tokens inside sub-processes, by element, oldest first. */
  nested: Map<string, Set<TokenState>>;
}

type DeepReadonly<T> = Json extends T
  ? T
  : T extends
        | InstanceCommand
        | TaskDraft
        | PendingEnding
        | Schedule
        | Causation
        | TokenMove
        | [string, number]
    ? T
    : T extends Map<infer Key, infer Value>
      ? ReadonlyMap<Key, DeepReadonly<Value>>
      : T extends Set<infer Item>
        ? ReadonlySet<DeepReadonly<Item>>
        : T extends (infer Item)[]
          ? readonly DeepReadonly<Item>[]
          : string extends keyof T
            ? T
            : { readonly [Key in keyof T]: DeepReadonly<T[Key]> };

/** Outside this folder the state can only be read: `evolve` alone changes it. */
export type InstanceState = DeepReadonly<State>;
export type Token = DeepReadonly<TokenState>;
export type OpenWait<Kind extends WaitState['kind'] = WaitState['kind']> = DeepReadonly<
  Extract<WaitState, { kind: Kind }>
>;

export function initialState(id: string): InstanceState {
  return emptyState(id);
}

export function emptyState(id: string): State {
  const root = newToken(0, '', 'process', 0);
  return {
    id,
    version: 0,
    definitionId: '',
    processKey: '',
    status: 'active',
    businessKey: null,
    caller: null,
    target: null,
    startEventId: null,
    startTrigger: 0,
    listsRecords: false,
    startedAt: 0,
    endedAt: null,
    now: 0,
    lastToken: 0,
    lastWait: 0,
    deferred: [],
    postponed: undefined,
    root,
    tokens: new Map([[0, root]]),
    waits: new Map(),
    written: new Set(),
    heldBytes: 0,
    incidents: 0,
    signals: new Map(),
    members: new Map(),
    nested: new Map(),
  };
}

/** Sets every field, so that all tokens have the same shape for the JIT compiler. */
export function newToken(
  id: number,
  elementId: string,
  role: TokenData['role'],
  since: number,
): TokenState {
  return {
    id,
    elementId,
    role,
    since,
    flowId: undefined,
    index: undefined,
    payload: undefined,
    stopped: undefined,
    loop: undefined,
    member: undefined,
    chosen: undefined,
    completions: undefined,
    undo: undefined,
    run: undefined,
    hasEnded: undefined,
    corrected: undefined,
    parent: undefined,
    variables: undefined,
    given: undefined,
    fired: undefined,
    mails: undefined,
    bytes: 0,
    children: undefined,
    waits: undefined,
    occupied: undefined,
    held: undefined,
    watchers: undefined,
  };
}
