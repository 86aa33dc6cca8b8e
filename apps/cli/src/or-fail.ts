import { linesOf, type Result } from '@millrace/contracts';
import { Failure } from './failure';

/** Returns the value, or ends the command with one error line for each fault. */
export function orFail<T>(result: Result<T>): T {
  if (result.ok) return result.value;
  throw new Failure(linesOf(result.problem).join('\nerror: '));
}
