/**
 * A mail or the report of a record comes only once. If the condition on it fails, the incident keeps
 * it, and resolving the incident delivers it again.
 */
import type { Variables } from '@millrace/contracts';
import { raiseIncident } from '../lifecycle/incidents';
import type { OpenWait } from '../state/state';
import { IncidentCause } from '../step/incident-cause';
import type { Step } from '../step/step';

/** Returns false if `accepts` fails. */
export function checkDelivery(
  step: Step,
  wait: OpenWait,
  variables: Variables | undefined,
  accepts: () => boolean,
): boolean {
  try {
    return accepts();
  } catch (error) {
    if (!(error instanceof IncidentCause)) throw error;
    const cause = new IncidentCause(error.code, error.message, wait.elementId);
    const kept = { waitId: wait.id, variables: variables ?? {} };
    raiseIncident(step, step.token(wait.token), 'watch', cause, kept);
    return false;
  }
}

/** `kept` is the result of an incident that `checkDelivery` has raised. The wait may have closed. */
export function deliverAgain(step: Step, kept: Variables): void {
  const wait = step.state.waits.get(kept.waitId as string);
  if (wait) step.engine.triggers.deliver(step, wait, kept.variables as Variables);
}
