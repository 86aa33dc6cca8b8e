/**
 * The listeners of interrupted elements. Their tokens are removed at once, so nothing in them can
 * move any more. Tokens for the listeners take their place: nested in the same way, with the same
 * local variables, and the innermost run first.
 */
import { limits, type Variables } from '@millrace/contracts';
import type { Stage } from '../events';
import { stopScope } from '../lifecycle/interruption';
import type { ListenerRun, PendingEnding } from '../listener-events';
import { isAfterInterruption } from '../state/listener-runs';
import { isHeld, localsOf } from '../state/scopes';
import type { Token } from '../state/state';
import type { Interrupted, Step } from '../step/step';
import { unlessEmpty } from '../step/variables';
import { hasListeners, listenersOf, putRun, type RunDetails } from './runs';
import { draftOf, openTaskOf } from './task-draft';

export function beforeInterrupt(step: Step, token: Token): void {
  if (step.state.version >= limits.historyEvents) return;
  for (const each of describe(step, token)) step.interrupted.push([step.parentOf(token), each]);
}

/** Gives nothing if there is no listener to run in the token or inside it. */
function describe(step: Step, token: Token): Interrupted[] {
  const inside = [...(token.children ?? [])].flatMap((child) => describe(step, child));
  const run = runFor(step, token);
  if (!run && inside.length === 0) return [];
  const { elementId } = token;
  return [{ elementId, run: run ?? finishedRun(step, token), variables: localsOf(token), inside }];
}

function runFor(step: Step, token: Token): ListenerRun | undefined {
  const { run } = token;
  // Listeners of an earlier interruption go on in the new place, from the one that was running.
  if (run) {
    return isAfterInterruption(token)
      ? { point: run.point, next: run.next, task: run.task }
      : undefined;
  }
  if (token.role !== 'element' || token.hasEnded || isHeld(token)) return undefined;
  const task = openTaskOf(token);
  if (task && hasListeners(step, token, 'delete')) {
    return { point: 'delete', next: 0, task: draftOf(task) };
  }
  return hasListeners(step, token, 'interruption') ? { point: 'interruption', next: 0 } : undefined;
}

/** For a token that only keeps the local variables of the tokens inside it. */
function finishedRun(
  step: Step,
  token: Token,
  point: ListenerRun['point'] = 'interruption',
): ListenerRun {
  return { point, next: listenersOf(step, token)?.[point]?.length ?? 0 };
}

export function beforeSuccessor(
  step: Step,
  successor: Token,
  stage: Stage,
  result?: Variables,
): boolean {
  const noted = step.interrupted.splice(0);
  for (const [, each] of noted) {
    start(step, successor, each, { stage, payload: unlessEmpty(result) });
  }
  return noted.length > 0;
}

export function startNoted(step: Step): void {
  for (const [former, each] of step.interrupted.splice(0)) {
    let scope = former;
    while (scope.parent && !step.isAlive(scope)) scope = scope.parent;
    if (step.isAlive(scope)) start(step, scope, each, { stage: 'advance' });
  }
}

export function beforeEnding(step: Step, ending: PendingEnding): boolean {
  const { state } = step;
  const { root } = state;
  const inside = step.interrupted.splice(0).map(([, each]) => each);
  const point =
    ending.type === 'InstanceTerminated' && !ending.byCaller ? 'termination' : 'interruption';
  const runsOwn = !root.hasEnded && !state.listsRecords && hasListeners(step, root, point);
  if ((!runsOwn && inside.length === 0) || state.version >= limits.historyEvents) return false;

  stopScope(step, root);
  // The jobs of a suspended instance are not handed out, so its listeners would never finish.
  if (state.status === 'suspended') {
    step.emit({ type: 'InstanceResumed' });
    step.resumePostponedWork();
  }
  const run = runsOwn ? ({ point, next: 0 } as const) : finishedRun(step, root, point);
  // The copy has no undefined fields, so the event equals its stored form.
  const stored = JSON.parse(JSON.stringify(ending)) as PendingEnding;
  start(step, root, { elementId: root.elementId, run, variables: {}, inside }, { ending: stored });
  return true;
}

function start(
  step: Step,
  scope: Token,
  { elementId, run, variables, inside }: Interrupted,
  then: Pick<RunDetails, 'stage' | 'payload' | 'ending'>,
): void {
  const token = putRun(step, scope, elementId, {
    variables: unlessEmpty(variables),
    ...run,
    ...then,
  });
  for (const each of inside) start(step, token, each, { stage: 'perform' });
  if (inside.length === 0) step.schedule(token, 'perform');
}
