import type {
  ActivationReason,
  BatchStep,
  Chain,
  MemberResult,
  Variables,
} from '@millrace/contracts';
import type { Charter } from './state';

export interface StepRef {
  memberId: string;
  stepId: string;
}

/** The end of a job or task, and the steps that it served until then. */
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

export type ClusterFact =
  | ({ type: 'ClusterFounded' } & Charter)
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

export type ClusterEvent = ClusterFact & { v: 1 };

export type ClusterEventOf<Type extends ClusterEvent['type']> = Extract<
  ClusterEvent,
  { type: Type }
>;
