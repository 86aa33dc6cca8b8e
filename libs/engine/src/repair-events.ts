/** The events of an operator's repairs. The rules at the top of `events.ts` apply to them too. */
import type { Completion, LoopProgress, Undo } from './state/state';

interface TokenPosition {
  elementId: string;
  token: number;
}

export interface RepairEventFields {
  /**
   * An operator has set these local variables, or has set process variables while an incident was
   * open. Resolving an incident takes them into account.
   */
  VariablesCorrected: { elementId?: string; scope?: number; names: string[] };
  /** The request of a modification. The events after it end and create the tokens. */
  InstanceModified: {
    terminate?: { elementId: string; token?: number }[];
    activate?: string[];
    /** The sub-processes that are created around the activated elements. */
    createdScopes?: string[];
    reason?: string;
  };
  /** The next inner instance of the loop `token` repeats a terminated one, or is an extra one. */
  IterationAdded: TokenPosition & { repeats?: true };
  /** The normal flow runs again in a scope that had been interrupted. */
  ScopeReopened: { elementId?: string; scope?: number };
  TimerRescheduled: { elementId: string; timerId: string; dueAt: number };

  /** A migration moves the token, with everything inside it, to another scope. */
  TokenMoved: TokenPosition & { scope?: number };
  /** A migration hands this sub-process's tokens and compensable work to the scope around it. */
  ScopeDissolved: TokenPosition;

  /** This instance continues from a version of another one, and keeps its token numbers. */
  InstanceRestarted: { sourceId: string; sourceVersion: number };
  /** The progress of a scope or a loop in the instance that was restarted. */
  TokenRestored: {
    elementId?: string;
    token: number;
    loop?: LoopProgress;
    stopped?: 'interrupted' | 'cancelled';
    chosen?: string[];
    fired?: [elementId: string, flowIds: string[]][];
    mails?: [elementId: string, messageId: string][];
    completions?: Completion[];
    undo?: Undo[];
    /** For the process: the highest token number in use. */
    lastToken?: number;
  };
}
