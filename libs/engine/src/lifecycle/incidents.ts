import type { Variables } from '@millrace/contracts';
import type { Stage } from '../events';
import type { OpenWait, Token } from '../state/state';
import type { Obstacle } from '../step/obstacle';
import type { Step } from '../step/step';
import { unlessEmpty } from '../step/variables';
import { closeInnerWaits } from './interruption';

const MAX_MESSAGE = 4000;

export function raiseIncident(
  step: Step,
  token: Token,
  stage: Stage,
  { code, message, elementId }: Obstacle,
  result?: Variables,
): void {
  if (!step.isAlive(token)) return;
  if (stage === 'watch' && incidentsOf(token).some((each) => each.stage === stage)) return;
  // The work is done, and nobody is to do it again.
  if (stage === 'finish' || stage === 'leave') closeInnerWaits(step, token);
  step.emit({
    type: 'IncidentRaised',
    elementId: (token.role === 'process' && elementId) || token.elementId,
    token: token.id,
    incidentId: step.nextWaitId(),
    code,
    message: printable(message),
    stage,
    result: stage === 'finish' || stage === 'caught' ? unlessEmpty(result) : undefined,
  });
}

export function incidentsOf(token: Token): OpenWait<'incident'>[] {
  return (token.waits ?? []).filter((wait) => wait.kind === 'incident');
}

/** A condition that cannot be evaluated is an incident too, but the work beside it goes on. */
export function isStuck(token: Token): boolean {
  return token.waits !== undefined && incidentsOf(token).some((each) => each.stage !== 'watch');
}

/** Messages quote users' values, and hosts keep them in text columns. */
export function printable(text: string): string {
  const short = text.length > MAX_MESSAGE ? `${text.slice(0, MAX_MESSAGE)}…` : text;
  // eslint-disable-next-line no-control-regex
  return short.replace(/[\u0000\p{Surrogate}]/gu, '\uFFFD');
}
