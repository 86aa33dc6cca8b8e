import type { Variables } from '@millrace/contracts';
import { abbreviate } from '@millrace/text';
import type { Stage } from '../events';
import { placeOf } from '../state/listener-runs';
import type { OpenWait, Token } from '../state/state';
import type { IncidentCause } from '../step/incident-cause';
import type { Step } from '../step/step';
import { unlessEmpty } from '../step/variables';
import { closeInnerWaits } from './interruption';

const MAX_MESSAGE = 4000;
const STAGES_WITH_RESULT: readonly string[] = ['caught', 'watch', 'return', 'finish'];

export function raiseIncident(
  step: Step,
  token: Token,
  stage: Stage | 'return',
  { code, message, elementId }: IncidentCause,
  result?: Variables,
): void {
  if (!step.isAlive(token)) return;
  const isWatchFailure = (each: OpenWait<'incident'>): boolean =>
    each.stage === 'watch' && !each.result;
  if (stage === 'watch' && !result && incidentsOf(token).some(isWatchFailure)) return;
  // The work is already done. Closing its waits stops anyone from doing it again.
  if (stage === 'finish' || stage === 'leave') closeInnerWaits(step, token);
  step.emit({
    type: 'IncidentRaised',
    elementId: (token.role === 'process' && elementId) || placeOf(token),
    token: token.id,
    incidentId: step.nextWaitId(),
    code,
    message: printable(message),
    stage,
    result: STAGES_WITH_RESULT.includes(stage) ? unlessEmpty(result) : undefined,
  });
}

export function incidentsOf(token: Token): OpenWait<'incident'>[] {
  return (token.waits ?? []).filter((wait) => wait.kind === 'incident');
}

/**
 * A token that waits for a script or a call is blocked in the same way. A watched condition does not
 * block it: its own work continues.
 */
export function isBlockedByIncident(token: Token): boolean {
  return token.waits?.some((wait) => 'stage' in wait && wait.stage !== 'watch') ?? false;
}

/** The stage at which an incident, a script or a call has stopped the token, if any. */
export function blockedStageOf({ waits = [] }: Token): Stage | 'return' | undefined {
  return waits.flatMap((wait) => ('stage' in wait && wait.stage !== 'watch' ? wait.stage : []))[0];
}

/** Makes a message safe to store. Messages quote users' values, and hosts use text columns. */
export function printable(text: string): string {
  const short = abbreviate(text, MAX_MESSAGE);
  // eslint-disable-next-line no-control-regex
  return short.replace(/[\u0000\p{Surrogate}]/gu, '\uFFFD');
}
