import { linesOf, type Result } from '@millrace/contracts';
import { Failure } from './failure';

/** A refusal ends the command, with a line for each fault. */
export function orFail<T>(result: Result<T>): T {
  if (result.ok) return result.value;
  throw new Failure(linesOf(result.problem).join('\nerror: '));
}
