/** Each code has a row in `test/cures.test.ts`, which follows the advice in its message. */
export const INCIDENT_CODES = [
  'CALL_CANCELLED',
  'CALL_REFUSED',
  'DECISION_FAILED',
  'ENDLESS_LOOP',
  'EXPRESSION_FAILED',
  'HISTORY_TOO_LONG',
  'INSTANCE_TOO_LARGE',
  'INVALID_DUE_DATE',
  'JOB_OUT_OF_RETRIES',
  'NO_EMAIL_SENT',
  'NO_FLOW_MATCHED',
  'NO_TARGET',
  'RUNAWAY_CHAIN',
  'TOO_MANY_INSTANCES',
  'UNCAUGHT_ERROR',
  'UNSUITABLE_VALUE',
  'VALUE_TOO_LARGE',
] as const;

export type IncidentCode = (typeof INCIDENT_CODES)[number];

/**
 * The reason why a token cannot continue. A stage throws it before recording any event. It becomes
 * an incident, and resolving the incident retries that stage. It never leaves the engine. It does
 * not extend `Error`, because a stack trace would cost more than the whole command.
 */
export class IncidentCause {
  constructor(
    readonly code: IncidentCode,
    readonly message: string,
    /** The element at fault. It is used when the token is the root token of the process. */
    readonly elementId?: string,
  ) {}
}

export const FIX_AND_RESOLVE = 'Correct the variables and resolve this incident.';

export const MIGRATE_AND_RESOLVE =
  'Deploy a corrected version, migrate the instance to it and resolve this incident.';

/** A last sentence that begins with one of the verbs that other libraries use for their remedies. */
const REMEDY =
  /(?<=[.?!]) (?:Add|Check|Convert|Correct|Deploy|Give|Set|Use|Write) (?:[^.]|\.(?! ))*$/;

/** Completes a reason from another library, which may already end with a remedy of its own. */
export function withAdvice(reason: string): string {
  return `${reason} ${REMEDY.test(reason) ? 'Then resolve this incident.' : FIX_AND_RESOLVE}`;
}

export function withoutRemedy(reason: string): string {
  return reason.replace(REMEDY, '');
}

/** For a cause that leads to a refusal, where there is no incident to resolve. */
export function withoutAdvice({ message }: IncidentCause): string {
  return message.replace(/(?<=[.?!]) [^.]*resolve this incident[^.]*\.$/i, '');
}
