import type { CodeRequest } from '@millrace/bpmn';
import type { Answer, CodePlace } from '../evaluation-events';

/**
 * Thrown by an expression whose value must come from the sandbox or a worker. As with an incident,
 * the stage runs again later, and then finds the value among its `Answers`.
 */
export class Deferral {
  constructor(
    readonly request: CodeRequest,
    readonly place: CodePlace,
    readonly answers: readonly Answer[],
  ) {}
}

/** The answers for one run of a stage. Each is given out once, in order. */
export class Answers {
  static readonly NONE = new Answers([]);
  private readonly unused: Answer[];

  constructor(readonly all: readonly Answer[]) {
    this.unused = [...all];
  }

  take(key: string): Answer | undefined {
    const index = this.unused.findIndex((answer) => answer.key === key);
    return index < 0 ? undefined : this.unused.splice(index, 1)[0];
  }
}
