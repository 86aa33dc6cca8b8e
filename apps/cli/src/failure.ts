/** Ends a command with a plain message and no stack trace. */
export class Failure extends Error {
  readonly exitCode: number = 1;
}

/** The command was called with invalid arguments. */
export class UsageError extends Failure {
  override readonly exitCode: number = 2;
}
