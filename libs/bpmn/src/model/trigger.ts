import type { Schedule, ScheduleKind } from '@millrace/schedule';
import type { Expression } from '../expressions/expression';

export interface MessageTrigger {
  readonly type: 'message';
  readonly name: Expression;
  /** Without a correlation key, the instance's business key is used. */
  readonly key?: Expression;
}

export interface SignalTrigger {
  readonly type: 'signal';
  readonly name: Expression;
  /** A thrown signal carries every variable that its token sees. */
  readonly sendsAll?: boolean;
}

export interface TimerTrigger {
  readonly type: 'timer';
  readonly form: ScheduleKind;
  readonly value: Expression;
  /** Set if the value is a literal. */
  readonly schedule?: Schedule;
  /** A time without a zone is in the server's. `schedule` is then the one for a server in UTC. */
  readonly isInServerZone?: boolean;
}

export interface ConditionalTrigger {
  readonly type: 'conditional';
  readonly condition: Expression;
  /** The variables whose change triggers a new check. By default, all that the condition reads. */
  readonly watches?: readonly string[];
  /** The kinds of change that trigger a new check. By default, all. */
  readonly changes?: readonly ('create' | 'update')[];
}

export interface EmailTrigger {
  readonly type: 'email';
  /** The id of the task whose mail must be answered. */
  readonly replyTo?: string;
  readonly isRelatedToTarget: boolean;
  readonly condition?: Expression;
}

/** An error or an escalation. A catching event without a code catches all of them. */
export interface CodedTrigger {
  readonly type: 'error' | 'escalation';
  readonly code?: Expression;
  /** The id of its `error` or `escalation` element, which distinguishes those without a code. */
  readonly rootId?: string;
  readonly message?: Expression;
  /** Variables in which a catching event keeps what it caught. */
  readonly codeVariable?: string;
  readonly messageVariable?: string;
}

export interface CompensationTrigger {
  readonly type: 'compensation';
  readonly activityId?: string;
  readonly waitsForCompletion: boolean;
}

/** What an event catches or throws: an event definition, with its references resolved. */
export type Trigger =
  | MessageTrigger
  | SignalTrigger
  | TimerTrigger
  | ConditionalTrigger
  | EmailTrigger
  | CodedTrigger
  | CompensationTrigger
  | { readonly type: 'link'; readonly name: string }
  | { readonly type: 'cancel' }
  | { readonly type: 'terminate' };
