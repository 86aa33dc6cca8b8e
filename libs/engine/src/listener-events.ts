/** The events of execution listeners and task listeners. See `events.ts` for the conventions. */
import type { ListenerPoint } from '@millrace/bpmn';
import type { Causation, JsonObject, Variables } from '@millrace/contracts';
import type { Stage } from './events';

/** A user task as its listeners see it, with the changes that they have made so far. */
export interface TaskDraft {
  id: string;
  name: string | null;
  assignee: string | null;
  candidateGroups: string[];
  candidateUsers: string[];
  headers?: JsonObject;
}

/** The event that ends an instance once the listeners of its interrupted elements have run. */
export type PendingEnding =
  | { type: 'InstanceCancelled' }
  | { type: 'InstanceTerminated'; byCaller?: true; chain?: Causation }
  | {
      type: 'InstanceFailed';
      code?: string;
      message?: string;
      variables?: Variables;
      chain?: Causation;
    };

/** The listeners of one point, which run in order on a token of their own. */
export interface ListenerRun {
  point: ListenerPoint;
  /** The index of the listener that runs next. */
  next: number;
  task?: TaskDraft;
  /** For `create`: whether the model gives the task an assignee. */
  isAssigned?: true;
  /** The stage at which the token around it continues, unless the point decides that. */
  stage?: Stage;
  ending?: PendingEnding;
}

interface ListenerToken {
  /** For the listeners of a process its key, and for those of a flow its source. */
  elementId: string;
  token: number;
}

export interface ListenerEventFields {
  ListenersStarted: ListenerToken &
    ListenerRun & {
      scope?: number;
      flowId?: string;
      /** The local variables of an interrupted element, or those that wait to be accepted. */
      variables?: Variables;
      /** The result of the element's work, with which it continues. */
      payload?: Variables;
    };
  /** `task` is set if the listener has changed it. */
  ListenerCompleted: ListenerToken & { jobId?: string; task?: TaskDraft };
  ListenersEnded: ListenerToken & {
    outcome?: 'denied' | 'interrupted';
    /** For a denial: the task, and why the change was denied. */
    taskId?: string;
    reason?: string;
  };
  TaskUpdated: { elementId: string; taskId: string } & Omit<TaskDraft, 'id' | 'assignee'>;
}
