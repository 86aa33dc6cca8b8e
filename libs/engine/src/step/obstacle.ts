/**
 * Why a token cannot go on. It is thrown inside a stage, before the stage has recorded anything,
 * and becomes an incident from which the stage is tried again. It never leaves the engine, and is
 * no `Error` because a stack trace would cost more than the command.
 */
export class Obstacle {
  constructor(
    readonly code: string,
    readonly message: string,
    /** Where the fault is, if the token is the process's own. */
    readonly elementId?: string,
  ) {}
}

export const FIX_AND_RESOLVE = 'Correct the variables and resolve this incident.';
