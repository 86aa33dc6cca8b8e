/** The events of an expression whose value comes from the sandbox or from a worker. */
import type { Json, TaskProperties, Variables } from '@millrace/contracts';
import type { Stage } from './events';

/** What a script or a worker has answered to the request with this `key`. */
export type Answer = { key: string } & (
  { value: Json; task?: TaskProperties } | { failure: string }
);

/** The context of an expression that runs as a script, so that both see the same variables. */
export interface CodePlace {
  /** The token whose variables it sees, if that is not the waiting token. */
  scope?: number;
  /** Variables that the expression sees, and that no token holds. */
  variables?: Variables;
  eventName?: string;
  ignoresValue?: true;
  task?: TaskProperties;
}

/** What is done again when the answer is there. */
export interface Retry {
  stage: Stage | 'return';
  /** The resolved incident whose corrections are applied first. */
  incidentId?: string;
  /** The result of the element's work. */
  result?: Variables;
  /** The condition to check, instead of running the stage. */
  condition?: { waitId: string; firesAgain?: true };
}

export interface PendingEvaluation extends Retry {
  key: string;
  /** The job that gives the value. Without one, the sandbox does. */
  jobId?: string;
  place?: CodePlace;
  /** The answers that this run of the stage has already had. */
  answers?: Answer[];
}

export interface EvaluationEventFields {
  EvaluationDeferred: PendingEvaluation & {
    elementId: string;
    token: number;
    evaluationId: string;
  };
  /** The events that follow hold what the code changed, and what was done with its value. */
  EvaluationAnswered: { elementId: string; evaluationId: string; printed?: string };
  VariablesRemoved: { elementId?: string; scope?: number; names: string[] };
}
