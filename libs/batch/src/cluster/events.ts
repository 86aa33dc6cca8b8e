import type {
  ActivationReason,
  BatchStep,
  Chain,
  MemberResult,
  OldEvent,
  Variables,
} from '@millrace/contracts';
import type { ClusterConfiguration } from './state';

export interface StepRef {
  memberId: string;
  stepId: string;
}

/** The end of a job or task, and the members' steps that it covered. */
interface WorkEnd {
  workId: string;
  kind: 'job' | 'task';
  elementId: string;
  steps: StepRef[];
}

export interface WorkResult {
  variables?: Variables;
  localVariables?: Variables;
  error?: MemberResult['error'];
  members?: MemberResult[];
}

export type ClusterEventData =
  | ({ type: 'ClusterFounded' } & ClusterConfiguration)
  | { type: 'TimeoutSet'; timerId: string; dueAt: number }
  | { type: 'TimeoutCleared'; timerId: string }
  | { type: 'ClusterActivated'; reason: ActivationReason }
  | { type: 'ClusterFilled' }
  | { type: 'ClusterStarted' }
  | { type: 'ClusterTerminated' }
  | { type: 'MemberJoined'; memberId: string; dueDays?: number; step?: BatchStep }
  | { type: 'MembersReleased'; memberIds: string[]; reason: ActivationReason; chain?: Chain }
  | { type: 'MemberRested'; memberId: string }
  | { type: 'MemberThrough'; memberId: string }
  | { type: 'MemberLeft'; memberId: string }
  | { type: 'MembersDismissed'; memberIds: string[]; chain?: Chain }
  | { type: 'StepReached'; memberId: string; step: BatchStep }
  | ({ type: 'StepWithdrawn'; workId?: string } & StepRef)
  | { type: 'WorkOpened'; workId: string; elementId: string; steps: StepRef[] }
  | { type: 'WorkJoined'; workId: string; steps: StepRef[] }
  | { type: 'WorkTaken'; workId: string }
  | { type: 'TaskClaimed'; workId: string; assignee: string | null }
  | {
      type: 'JobFailed';
      workId: string;
      retries: number;
      availableAt?: number;
      errorMessage?: string;
    }
  | ({ type: 'WorkCompleted' } & WorkEnd & WorkResult)
  | ({ type: 'WorkAbandoned'; errorMessage?: string } & WorkEnd)
  | { type: 'WorkDropped'; workId: string; kind: 'job' | 'task' }
  | { type: 'RoundEnded'; elementId: string };

export type ClusterEventType = ClusterEventData['type'];

/** The version in which each event type is written today. */
export const CURRENT_VERSIONS = {
  ClusterFounded: 1,
  TimeoutSet: 1,
  TimeoutCleared: 1,
  ClusterActivated: 1,
  ClusterFilled: 1,
  ClusterStarted: 1,
  ClusterTerminated: 1,
  MemberJoined: 1,
  MembersReleased: 1,
  MemberRested: 1,
  MemberThrough: 1,
  MemberLeft: 1,
  MembersDismissed: 1,
  StepReached: 1,
  StepWithdrawn: 1,
  WorkOpened: 1,
  WorkJoined: 1,
  WorkTaken: 1,
  TaskClaimed: 1,
  JobFailed: 1,
  WorkCompleted: 1,
  WorkAbandoned: 1,
  WorkDropped: 1,
  RoundEnded: 1,
} as const;

/**
 * Released shapes that a later version has replaced, by type and version, for example
 * `{ TimeoutSet: { 1: { dueAt: number } } }`. No type has a second version yet.
 */
export type OldEventFields = Record<never, never>;

/** An event in its current version. */
export type ClusterEventOf<Type extends ClusterEventType> = {
  [Each in Type]: Extract<ClusterEventData, { type: Each }> & {
    v: (typeof CURRENT_VERSIONS)[Each];
  };
}[Type];

export type CurrentEvent = ClusterEventOf<ClusterEventType>;

export type ClusterEvent = CurrentEvent | OldEvent<OldEventFields>;
