/** Makes a token wait for the value of an expression. `commands/evaluations.ts` continues it. */
import type { Retry } from '../evaluation-events';
import { placeOf } from '../state/listener-runs';
import { sizeOfEvaluation, sizeOfHeaders } from '../state/sizes';
import type { OpenWait, Token } from '../state/state';
import type { Deferral } from '../step/answers';
import { requireRoom } from '../step/capacity';
import { IncidentCause } from '../step/incident-cause';
import type { Step } from '../step/step';
import { unlessEmpty } from '../step/variables';
import { raiseIncident } from './incidents';
import { closeInnerWaits } from './interruption';

const JOB_RETRIES = 3;

export function defer(step: Step, token: Token, deferral: Deferral, retry: Retry): void {
  if (!step.isAlive(token)) return;
  const { request, answers } = deferral;
  const { stage, condition, incidentId } = retry;
  const { scope, ...rest } = deferral.place;
  const fields = Object.entries({ ...rest, scope: scope === token.id ? undefined : scope });
  const given = fields.filter(([, value]) => value !== undefined);
  const pending = {
    key: request.key,
    place: given.length > 0 ? Object.fromEntries(given) : undefined,
    answers: answers.length > 0 ? [...answers] : undefined,
    stage,
    result: unlessEmpty(retry.result),
    condition,
    incidentId,
  };
  try {
    requireRoom(step.state, sizeOfEvaluation(pending) + sizeOfHeaders(request.job?.headers));
  } catch (error) {
    if (!(error instanceof IncidentCause)) throw error;
    return raiseIncident(step, token, stage, error, retry.result);
  }

  // The work is already done. Closing its waits stops anyone from doing it again.
  if (stage === 'finish' || stage === 'leave') closeInnerWaits(step, token);
  const at = { elementId: placeOf(token), token: token.id };
  const evaluationId = step.nextWaitId();
  const jobId = request.job && step.nextWaitId(1);
  step.emit({ type: 'EvaluationDeferred', ...at, evaluationId, jobId, ...pending });
  if (!request.job || !jobId) return awaitScript(step, evaluationId);
  const { topic } = request.job;
  const headers = { ...request.job.headers, ...(rest.variables && { variables: rest.variables }) };
  step.emit({ type: 'JobCreated', ...at, jobId, topic, retries: JOB_RETRIES, headers });
}

/**
 * Ends the slice, so that no token moves until the host has run the script. Scripts of one instance
 * then run one at a time, and each sees what those before it have written.
 */
export function awaitScript(step: Step, waitId: string): void {
  step.agenda.urgent.add({ waitId });
  step.budget.exhaust();
}

/** The evaluation that this job gives the value for, if it is not an element's own work. */
export function evaluationOf(step: Step, job: OpenWait<'job'>): OpenWait<'evaluation'> | undefined {
  return step
    .token(job.token)
    .waits?.find(
      (wait): wait is OpenWait<'evaluation'> => wait.kind === 'evaluation' && wait.jobId === job.id,
    );
}
