import { BpmnError, JobFailure, type Variables, type WorkerJob } from '@millrace/client';
import type { HttpPolicy } from './policy';
import { type HttpTask, readTask } from './request';
import { type HttpResult, readResponse } from './response';
import { send } from './send';

export async function callHttp(
  job: WorkerJob,
  policy: HttpPolicy,
  lockLost: AbortSignal,
): Promise<Variables> {
  try {
    const task = readTask(job, policy);
    const result = await exchange(task, policy, lockLost);
    const variables = { [task.resultVariable]: result };
    if (result.status < 400) return variables;
    const { method, url } = task.request;
    const message = policy.secrets.redact(`${method} ${url.origin} answered ${result.status}.`);
    throw new BpmnError(String(result.status), message, variables);
  } catch (error) {
    if (error instanceof BpmnError) throw error;
    // A new error, so that neither a cause nor a stack carries a secret into a log.
    const message = policy.secrets.redact((error as Error).message);
    throw new JobFailure(message, error instanceof JobFailure ? error.retry : {});
  }
}

async function exchange(
  task: HttpTask,
  policy: HttpPolicy,
  lockLost: AbortSignal,
): Promise<HttpResult> {
  const { request, timeoutMs } = task;
  const deadline = AbortSignal.timeout(timeoutMs);
  try {
    const response = await send(request, policy, AbortSignal.any([deadline, lockLost]));
    return await readResponse(response, policy);
  } catch (error) {
    if (error instanceof JobFailure) throw error;
    const fault = ((error as Error).cause ?? error) as NodeJS.ErrnoException;
    const reason = deadline.aborted ? `no answer in ${timeoutMs} ms` : fault.message || fault.code;
    throw new JobFailure(`${request.method} ${request.url.origin} failed: ${reason}.`);
  }
}
