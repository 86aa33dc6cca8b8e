import type { Expression } from '@millrace/bpmn';
import type { Json, TaskProperties } from '@millrace/contracts';
import type { Token } from '../state/state';
import { TokenHost } from './code-host';
import { evaluate, scopeOf } from './evaluate';
import type { Step } from './step';

export interface CodeOptions {
  /** What `execution.getEventName()` gives. */
  eventName?: string;
  task?: TaskProperties;
}

/**
 * Runs a listener's expression or script, and records the variables that it sets. Call it inside a
 * stage: if the code needs the sandbox or a worker, the stage runs again, and this call then returns.
 * The result has a `task` only if the code changed it. The value of a script is not kept.
 */
export function runCode(
  step: Step,
  token: Token,
  code: Expression,
  { eventName, task }: CodeOptions = {},
): { value: Json; task?: TaskProperties } {
  const host = new TokenHost(step, token, { eventName, ignoresValue: true }, task);
  const value = evaluate(code, { ...scopeOf(step, token), host });
  return { value, task: host.task === task ? undefined : host.task };
}
