import type {
  CodeChanges,
  ExecutionProperties,
  Json,
  JsonObject,
  Result,
  TaskProperties,
  Variables,
} from '@millrace/contracts';
import type { ExpressionScope } from './expression';

/** Code that the engine cannot run by itself. */
export interface CodeRequest {
  /** Identifies the code within its file. For JavaScript it is the key in `Process.scripts`. */
  readonly key: string;
  /** The variables that it may read. */
  readonly names: readonly string[];
  /** Without a job, it runs in the sandbox. */
  readonly job?: { topic: string; headers: JsonObject };
}

/** What the engine offers to JUEL and scripts beyond reading a variable. */
export interface CodeHost {
  /** Set in a task listener. */
  readonly task?: TaskProperties;
  execution(): ExecutionProperties;
  variables(which: 'all' | 'local'): Variables;
  apply(changes: CodeChanges): void;
  /**
   * Gives the value of the code. If that is not known yet, this throws, and the expression is
   * evaluated again once it is.
   */
  ask(request: CodeRequest, scope: ExpressionScope): Result<Json>;
}
