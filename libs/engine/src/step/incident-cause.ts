/**
 * The reason why a token cannot continue. A stage throws it before recording any event. It becomes
 * an incident, and resolving the incident retries that stage. It never leaves the engine. It does
 * not extend `Error`, because a stack trace would cost more than the whole command.
 */
export class IncidentCause {
  constructor(
    readonly code: string,
    readonly message: string,
    /** The element at fault. It is used when the token is the root token of the process. */
    readonly elementId?: string,
  ) {}
}

export const FIX_AND_RESOLVE = 'Correct the variables and resolve this incident.';
