import { JobFailure, type WorkerJob } from '@millrace/client';
import type { HttpPolicy } from './policy';
import type { HttpRequest } from './request';
import { type HttpAnswer, readAnswer } from './response';
import { send } from './send';

export interface HttpContext {
  policy: HttpPolicy;
  lockLost: AbortSignal;
  /** Whether an error event would catch a BPMN error of the job. */
  isCaught(job: WorkerJob, code: string): Promise<boolean>;
}

/** Sends a request and reads its answer. A network fault or a time-out fails the job. */
export async function exchange(
  request: HttpRequest,
  timeoutMs: number,
  { policy, lockLost }: HttpContext,
): Promise<HttpAnswer> {
  const deadline = AbortSignal.timeout(timeoutMs);
  try {
    const response = await send(request, policy, AbortSignal.any([deadline, lockLost]));
    return await readAnswer(response, policy);
  } catch (error) {
    if (error instanceof JobFailure) throw error;
    const fault = ((error as Error).cause ?? error) as NodeJS.ErrnoException;
    const reason = deadline.aborted ? `no answer in ${timeoutMs} ms` : fault.message || fault.code;
    throw new JobFailure(`${request.method} ${request.url.origin} failed: ${reason}.`);
  }
}

export function describeAnswer({ method, url }: HttpRequest, { status }: HttpAnswer): string {
  return `${method} ${url.origin} answered ${status}.`;
}
