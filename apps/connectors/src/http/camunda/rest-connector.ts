/** Camunda 8's REST connector, `io.camunda:http-json:1`. */
import { BpmnError, JobFailure, type Variables, type WorkerJob } from '@millrace/client';
import { isJsonObject } from '@millrace/contracts';
import { addDuration, parseDuration } from '@millrace/schedule';
import { incident, textOf } from '../../inputs';
import { describeAnswer, exchange, type HttpContext } from '../exchange';
import { buildRequest, entriesOf, takesBody } from '../request';
import { jsonOrText } from '../response';
import { isOwnConflict, retryAfterMs } from '../retry';
import { authenticate } from './authentication';
import { evaluateHeader } from './header-expressions';
import { inBothSpellings } from './header-names';
import { isSet, readRestInputs, timeoutMsOf, withoutNulls } from './rest-inputs';

interface Failure {
  message: string;
  /** The status, and the response, if there was one. */
  code?: string;
  response?: Variables;
  waitMs?: number;
  /** The model is not asked what to do, because the failure is caused by the retry itself. */
  isOwnConflict?: boolean;
}

export async function callAsCamunda8(job: WorkerJob, context: HttpContext): Promise<Variables> {
  const backoffMs = millisecondsOf(job.headers.retryBackoff);
  const outcome = await call(job, context).catch((error: unknown) => {
    const isTransient = error instanceof JobFailure && error.retry.retries === undefined;
    if (!isTransient) throw error;
    return { failure: { message: context.policy.secrets.redact(error.message) } as Failure };
  });
  const ofJob = { job: { retries: job.retries } };

  if ('response' in outcome) {
    const { response } = outcome;
    const names = { ...response, response };
    const resultVariable = textOf(job.headers.resultVariable, 'resultVariable')?.trim();
    const variables = {
      ...(resultVariable && { [resultVariable]: response }),
      ...evaluateHeader(job, 'resultExpression', names),
    };
    const verdict = evaluateHeader(job, 'errorExpression', { ...variables, ...names, ...ofJob });
    return obey(verdict) ?? variables;
  }

  const { message, code = null, response = null, waitMs } = outcome.failure;
  const error = { code, message, type: 'ConnectorException', variables: { response } };
  const isAsked = !outcome.failure.isOwnConflict || job.retries <= 1;
  const ignored = isAsked && obey(evaluateHeader(job, 'errorExpression', { error, ...ofJob }));
  if (ignored) return ignored;
  const waits = [backoffMs, waitMs].filter((each) => each !== undefined);
  throw new JobFailure(message, { backoffMs: waits.length > 0 ? Math.max(...waits) : undefined });
}

async function call(
  job: WorkerJob,
  context: HttpContext,
): Promise<{ response: Variables } | { failure: Failure }> {
  const inputs = readRestInputs(job, context.policy.secrets);
  const timeoutMs = Math.min(timeoutMsOf(inputs), context.policy.timeoutMs);
  const { secrets, ...credentials } = await authenticate(job, inputs.authentication, context);
  const method = textOf(inputs.method, 'method');
  const given = takesBody(method) ? (inputs.body ?? null) : null;
  const request = buildRequest(job, {
    method,
    url: textOf(inputs.url, 'url'),
    query: [...entriesOf(inputs.queryParameters, 'queryParameters'), ...credentials.query],
    headers: [
      ...(given === null ? [] : [['content-type', 'application/json'] as const]),
      ...entriesOf(inputs.headers, 'headers'),
      ...credentials.headers,
    ],
    body: isSet(inputs.ignoreNullValues) ? withoutNulls(given) : given,
  });
  request.followsRedirects = isSet(inputs.followRedirects);

  const answer = await exchange(request, timeoutMs, {
    ...context,
    policy: { ...context.policy, secrets },
  });
  const { status, reason, text, encoding } = answer;
  const body = text === null || encoding ? text : jsonOrText(text, secrets);
  const response = { status, headers: inBothSpellings(answer.headers), body, reason };
  if (status < 400) return { response };
  const failure = {
    message: secrets.redact(describeAnswer(request, answer)),
    code: String(status),
    response,
    waitMs: retryAfterMs(answer),
    isOwnConflict: isOwnConflict(job, request, answer),
  };
  return { failure };
}

/** Throws the error that the error expression gave. For `ignoreError`, returns its variables. */
function obey(verdict: Variables | undefined): Variables | undefined {
  if (!verdict || Object.keys(verdict).length === 0) return undefined;
  const variables = isJsonObject(verdict.variables) ? verdict.variables : {};
  if (verdict.errorType === 'ignoreError') return variables;
  const message = textOf(verdict.message ?? verdict.errorMessage, 'message');
  if (verdict.errorType === 'jobError') {
    const retries = Number(textOf(verdict.retries, 'retries') ?? 0);
    const backoffMs = millisecondsOf(verdict.retryBackoff) ?? 0;
    throw new JobFailure(message ?? 'The errorExpression gave a job error.', {
      retries,
      backoffMs,
    });
  }
  const code = textOf(verdict.code ?? verdict.errorCode, 'code');
  if (code !== undefined) throw new BpmnError(code, message, variables);
  throw incident('The errorExpression must give null, bpmnError, jobError or ignoreError.');
}

function millisecondsOf(value: unknown): number | undefined {
  const text = textOf(value, 'retryBackoff');
  if (text === undefined) return undefined;
  const duration = parseDuration(text);
  if (!duration.ok) throw incident(`The retryBackoff cannot be used. ${duration.problem.message}`);
  return addDuration(0, duration.value);
}
