/**
 * Tracks causation, to stop runaway work that spans many commands: signal storms, recursion, and
 * loops through other streams.
 */
import type { Element } from '@millrace/bpmn';
import type { Causation } from '@millrace/contracts';
import { widen } from '@millrace/correlation';
import type { Token } from '../state/state';
import { IncidentCause } from './incident-cause';
import type { Step } from './step';

/** How often one element may occur among its own causes. */
const MAX_REPETITIONS = 1000;
/** The limit on those repetitions multiplied by the number of copies that run in parallel. */
const MAX_TOTAL = 5000;
/** Recursive calls over a tree may branch at every level. Signals and messages should not. */
const MAX_BROADCAST_SPREAD = 100;

function trailKeyOf(step: Step, elementId: string): string {
  return `${step.process.key}/${elementId}`;
}

/** Throws if the element has triggered itself too often. `siblings` tokens send from it. */
function checkCausation(step: Step, elementId: string, siblings: number): void {
  const key = trailKeyOf(step, elementId);
  const { trail = {}, spread = 1, widths = {} } = step.causation ?? {};
  const earlier = trail[key] ?? 0;
  const total = (earlier + 1) * spread * (widths[key] ?? 1) * siblings;
  if (earlier === 0 || (earlier < MAX_REPETITIONS && total <= MAX_TOTAL)) return;
  throw runaway(elementId);
}

function runaway(elementId: string): IncidentCause {
  return new IncidentCause(
    'RUNAWAY_CHAIN',
    `"${elementId}" keeps triggering itself without external input, which looks like a signal ` +
      'storm or an endless recursion. Resolve this incident to let it continue, or cancel the instance.',
    elementId,
  );
}

/** The causation of something that a token sends, and that will move this or another instance. */
export function extendCausation(step: Step, token: Token, elementId = token.elementId): Causation {
  const { parent } = token;
  checkCausation(
    step,
    elementId,
    parent?.loop?.total ?? parent?.occupied?.get(token.elementId) ?? 1,
  );
  return withElement(step, elementId);
}

/**
 * Checks a multi-instance activity as a whole, which gives one incident instead of one for each
 * inner instance. A sub-process sends nothing itself, so it is added to the trail on behalf of the
 * elements inside it.
 */
export function checkFanOut(step: Step, activity: Element, total: number): void {
  checkCausation(step, activity.id, total);
  if (step.causation && activity.contents.elements.some(sends)) {
    step.causation = withElement(step, activity.id);
  }
}

function sends(element: Element): boolean {
  if (element.kind === 'callActivity' || element.kind === 'businessRuleTask') return true;
  const throws = 'triggers' in element && !('needsAll' in element) && element.triggers.length > 0;
  return throws || element.contents.elements.some(sends);
}

function withElement(step: Step, elementId: string): Causation {
  const key = trailKeyOf(step, elementId);
  const trail = step.causation?.trail ?? {};
  return { spread: 1, ...step.causation, trail: { ...trail, [key]: (trail[key] ?? 0) + 1 } };
}

/** Like `extendCausation`, for something that can start instances and can therefore multiply. */
export function branchCausation(step: Step, token: Token): Causation {
  const chain = extendCausation(step, token);
  step.guard.chargeForDispatch();
  step.sent.push({ token, chain });
  return chain;
}

/** Like `branchCausation`, for a signal or a message. */
export function broadcastCausation(step: Step, token: Token): Causation {
  const { trail = {}, spread = 1 } = step.causation ?? {};
  const earlier = trail[trailKeyOf(step, token.elementId)] ?? 0;
  if (earlier > 1 && spread > MAX_BROADCAST_SPREAD) throw runaway(token.elementId);
  return branchCausation(step, token);
}

/** Undoes the fan-out of a call when the call ends. `spread` is the value from before the call. */
export function narrowCausation(step: Step, elementId: string, spread: number): void {
  if (!step.causation) return;
  const key = trailKeyOf(step, elementId);
  const { widths: before, ...chain } = step.causation;
  const widths = Object.entries(before ?? {}).filter(([each]) => each !== key);
  step.causation = {
    ...chain,
    spread: Math.min(chain.spread, spread),
    ...(widths.length > 0 && { widths: Object.fromEntries(widths) }),
  };
}

/**
 * Writes the command's fan-out into the causations that it sends. The fan-out is known only at the
 * end of the command. Changing the events is safe, because nothing has read them yet.
 */
export function recordFanOut(step: Step): void {
  for (const { token, chain } of step.sent) {
    const fanOut = fanOutOf(step, token);
    if (fanOut < 2) continue;
    const { spread } = widen(chain, fanOut);
    if (spread > chain.spread) chain.spread = spread;
    else chain.widths = { ...chain.widths, [trailKeyOf(step, token.elementId)]: fanOut };
  }
}

/** A slice does not know what the other slices send, so it assumes the most that they could. */
function fanOutOf(step: Step, token: Token): number {
  if (!step.isSlice) return step.sent.length;
  if (step.guard.hasSeenRepeats) return MAX_TOTAL;
  let instances = 1;
  for (let scope = token.parent; scope; scope = scope.parent) {
    const isParallel = scope.loop?.started === scope.loop?.total;
    if (isParallel) instances *= scope.loop?.total ?? 1;
  }
  return Math.max(step.sent.length, instances);
}
