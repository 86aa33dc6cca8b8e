/** Continues a token that has waited for the value of an expression. */
import type { ScriptOutcome, ScriptResult, Variables } from '@millrace/contracts';
import type { Answer } from '../evaluation-events';
import { printable, raiseIncident } from '../lifecycle/incidents';
import { run } from '../lifecycle/run';
import type { OpenWait } from '../state/state';
import { Answers } from '../step/answers';
import { applyChanges } from '../step/code-changes';
import { IncidentCause } from '../step/incident-cause';
import type { Step } from '../step/step';
import { checkCondition } from '../triggers/condition';
import { throwError } from '../triggers/error';
import { retryResolved } from './resolve-incident';

type Evaluation = OpenWait<'evaluation'>;

/** Without an outcome, the model does not have the script, and the stage starts afresh. */
export function answerScript(step: Step, waitId: string, outcome: ScriptOutcome | undefined): void {
  const wait = step.state.waits.get(waitId);
  if (wait?.kind === 'evaluation' && !wait.jobId) answer(step, wait, outcome);
}

/** The job's `result` is the value. Its other variables are set, as a script would set them. */
export function answerWithJob(step: Step, wait: Evaluation, variables: Variables = {}): void {
  const { result = null, ...others } = variables;
  const changes = Object.entries(others).map(([name, value]) => ({ name, value }));
  answer(step, wait, { value: result, variables: changes });
}

function answer(step: Step, wait: Evaluation, outcome: ScriptOutcome | undefined): void {
  const { elementId, id: evaluationId, key } = wait;
  const printed = outcome?.printed ? printable(outcome.printed) : undefined;
  step.emit({ type: 'EvaluationAnswered', elementId, evaluationId, printed });
  if (!outcome) return retry(step, wait);
  if ('failure' in outcome) return retry(step, wait, { key, failure: outcome.failure });

  const token = step.token(wait.token);
  try {
    applyChanges(
      step,
      step.state.tokens.get(wait.place?.scope ?? token.id) ?? token,
      outcome.variables,
    );
  } catch (error) {
    if (!(error instanceof IncidentCause)) throw error;
    return raiseIncident(step, token, wait.stage, error, wait.result);
  }
  if (outcome.bpmnError) throwError(step, token, errorOf(outcome.bpmnError));
  else {
    retry(step, wait, { key, value: outcome.value, ...(outcome.task && { task: outcome.task }) });
  }
}

function errorOf({ code, message }: NonNullable<ScriptResult['bpmnError']>): {
  code: string;
  message?: string;
} {
  return { code: printable(code), message: message && printable(message) };
}

function retry(step: Step, wait: Evaluation, latest?: Answer): void {
  const earlier = (wait.answers ?? []) as readonly Answer[];
  const answers = new Answers(latest ? [...earlier, latest] : earlier);
  const { stage, result, condition, incidentId } = wait;
  const token = step.token(wait.token);
  if (incidentId) retryResolved(step, token, incidentId, { stage, result }, answers);
  else if (condition) {
    const watched = step.state.waits.get(condition.waitId);
    if (watched) checkCondition(step, watched, condition.firesAgain, answers);
  } else if (stage !== 'return') run(step, token, stage, result, answers);
}
