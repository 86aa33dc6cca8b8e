import { JobFailure, type Variables, type WorkerJob } from '@millrace/client';
import { inputsOf, textOf } from '../../inputs';
import { describeAnswer, exchange, type HttpContext } from '../exchange';
import { buildRequest, entriesOf, takesBody } from '../request';
import { isOwnConflict } from '../retry';
import { inBothSpellings } from './header-names';

/** Camunda 7's `http-connector`. Every status completes the task, and the body stays text. */
export async function callAsCamunda7(job: WorkerJob, context: HttpContext): Promise<Variables> {
  const inputs = inputsOf(job, 'http');
  const method = textOf(inputs.method, 'method');
  const request = buildRequest(job, {
    method,
    url: textOf(inputs.url, 'url'),
    query: [],
    headers: entriesOf(inputs.headers, 'headers'),
    body: takesBody(method) ? inputs.payload : undefined,
  });
  const answer = await exchange(request, context.policy.timeoutMs, context);
  if (isOwnConflict(job, request, answer) && job.retries > 1) {
    throw new JobFailure(describeAnswer(request, answer));
  }
  const headers = inBothSpellings(answer.headers);
  return { statusCode: answer.status, headers, response: answer.text ?? '' };
}
