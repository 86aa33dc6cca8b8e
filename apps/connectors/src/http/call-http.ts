import { BpmnError, JobFailure, type Variables, type WorkerJob } from '@millrace/client';
import { connectorHeaders } from '@millrace/contracts';
import { callAsCamunda7 } from './camunda/http-connector';
import { callAsCamunda8 } from './camunda/rest-connector';
import { describeAnswer, exchange, type HttpContext } from './exchange';
import { readTask } from './request';
import { toResult } from './response';
import { isOwnConflict, retryAfterMs } from './retry';

export async function callHttp(job: WorkerJob, context: HttpContext): Promise<Variables> {
  const { secrets } = context.policy;
  try {
    const form = job.headers[connectorHeaders.form];
    if (form === 'camunda7') return await callAsCamunda7(job, context);
    if (form === 'camunda8') return await callAsCamunda8(job, context);
    return await call(job, context);
  } catch (error) {
    // A new error, so that neither a cause nor a stack carries a secret into a log.
    const message = secrets.redact((error as Error).message);
    if (error instanceof BpmnError) throw new BpmnError(error.code, message, error.variables);
    throw new JobFailure(message, error instanceof JobFailure ? error.retry : {});
  }
}

async function call(job: WorkerJob, context: HttpContext): Promise<Variables> {
  const { request, timeoutMs, resultVariable } = readTask(job, context.policy);
  const answer = await exchange(request, timeoutMs, context);
  const variables = { [resultVariable]: toResult(answer, context.policy.secrets) };
  if (answer.status < 400) return variables;

  const code = String(answer.status);
  const message = describeAnswer(request, answer);
  const backoffMs = retryAfterMs(answer);
  const isConflict = isOwnConflict(job, request, answer);
  const isRetried =
    (isConflict && job.retries > 1) ||
    ((isConflict || backoffMs !== undefined) && !(await context.isCaught(job, code)));
  throw isRetried
    ? new JobFailure(message, { backoffMs })
    : new BpmnError(code, message, variables);
}
