import type { Element } from '@millrace/bpmn';
import type { Json, Variables } from '@millrace/contracts';
import { returnFromCall } from '../elements/call-activity';
import { applyCorrections, correctionsSince } from '../lifecycle/corrections';
import { defer } from '../lifecycle/deferral';
import { scheduleJoinCheck } from '../lifecycle/flows';
import { raiseIncident } from '../lifecycle/incidents';
import { run } from '../lifecycle/run';
import type { OpenWait, Token } from '../state/state';
import { Answers, Deferral } from '../step/answers';
import { IncidentCause } from '../step/incident-cause';
import type { Step } from '../step/step';
import { deliverAgain } from '../triggers/failed-delivery';

type Retry = Pick<OpenWait<'incident'>, 'stage' | 'result'>;

/** Retries the stage that failed, with the variables that were corrected in the meantime. */
export function resolveIncident(step: Step, incident: OpenWait<'incident'>): undefined {
  const token = step.token(incident.token);
  const { stage, result } = retryOf(step, incident, token);
  step.emit({ type: 'IncidentResolved', elementId: incident.elementId, incidentId: incident.id });
  retryResolved(step, token, incident.id, { stage, result });
}

/** This runs again, with the `answers` so far, if an input has to wait for a script or a worker. */
export function retryResolved(
  step: Step,
  token: Token,
  incidentId: string,
  { stage, result }: Retry,
  answers = Answers.NONE,
): void {
  step.answers = answers;
  try {
    applyCorrections(step, { id: incidentId }, token, stage === 'listen' || stage === 'perform');
  } catch (error) {
    if (error instanceof Deferral) return defer(step, token, error, { stage, result, incidentId });
    if (!(error instanceof IncidentCause)) throw error;
    return raiseIncident(step, token, stage, error, result);
  } finally {
    step.answers = undefined;
  }
  if (stage === 'return') returnFromCall(step, token, result ?? {});
  else if (stage === 'watch' && result) deliverAgain(step, result);
  else run(step, token, stage, result);
  // The incident of a complex gateway that could not reset is on the gateway's scope.
  scheduleJoinCheck(step, token);
}

function retryOf(step: Step, incident: OpenWait<'incident'>, token: Token): Retry {
  const { stage, result } = incident;
  if (stage === 'watch' || (!result && stage !== 'return')) return incident;
  const element = step.elementOf(token);
  const corrections = [...correctionsSince(incident, token)];
  const replaced = corrections.filter(([name]) => isPartOfResult(name, element, incident));
  if (replaced.length === 0 && stage === 'finish' && isComputed(element)) {
    return { stage: 'perform' };
  }
  return { stage, result: withEntries(result, replaced) };
}

/** The mappings of a call read only the child's variables, so a missing one must be added there. */
function isPartOfResult(name: string, element: Element, { stage, result = {} }: Retry): boolean {
  if (Object.hasOwn(result, name)) return true;
  if (stage !== 'return' || element.kind !== 'callActivity') return false;
  return element.returns.mappings.some(({ source }) => source.names.includes(name));
}

/** The engine computed this result itself, so it computes it again from the corrected inputs. */
function isComputed({ kind }: Element): boolean {
  return kind === 'scriptTask' || kind === 'businessRuleTask';
}

function withEntries(variables: Variables | undefined, entries: [string, Json][]): Variables {
  return { ...variables, ...Object.fromEntries(entries) };
}
