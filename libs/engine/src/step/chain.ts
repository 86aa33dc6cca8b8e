/** Stops what no single command shows: storms of signals, recursion, loops through other streams. */
import type { Element } from '@millrace/bpmn';
import type { Chain } from '@millrace/contracts';
import { widen } from '@millrace/correlation';
import type { Token } from '../state/state';
import { Obstacle } from './obstacle';
import type { Step } from './step';

/** How often one element may occur among its own causes. */
const MAX_ROUNDS = 1000;
/** The same, times the number of its like that run beside it. */
const MAX_TOTAL = 5000;
/** Recursion over a tree may branch in every round. Signals and messages have no reason to. */
const MAX_NOTICE_SPREAD = 100;

function linkOf(step: Step, elementId: string): string {
  return `${step.process.key}/${elementId}`;
}

/** Refuses to let `beside` tokens send from an element that has set itself off too often. */
function checkChain(step: Step, elementId: string, beside: number): void {
  const link = linkOf(step, elementId);
  const { trail = {}, spread = 1, widths = {} } = step.chain ?? {};
  const earlier = trail[link] ?? 0;
  const total = (earlier + 1) * spread * (widths[link] ?? 1) * beside;
  if (earlier === 0 || (earlier < MAX_ROUNDS && total <= MAX_TOTAL)) return;
  throw runaway(elementId);
}

function runaway(elementId: string): Obstacle {
  return new Obstacle(
    'RUNAWAY_CHAIN',
    `"${elementId}" keeps setting itself off with no input from outside, so this looks like a ` +
      'storm or an endless recursion. Resolve this incident to let it go on, or cancel the instance.',
    elementId,
  );
}

/** The chain for something that a token sends, and that will move this or another instance. */
export function extendChain(step: Step, token: Token, elementId = token.elementId): Chain {
  const { parent } = token;
  checkChain(step, elementId, parent?.loop?.total ?? parent?.occupied?.get(token.elementId) ?? 1);
  return through(step, elementId);
}

/**
 * A multi-instance activity is checked as a whole, which gives one incident and not one for each
 * instance. A sub-process sends nothing itself, so it enters the trail for what is inside it.
 */
export function passFanOut(step: Step, activity: Element, total: number): void {
  checkChain(step, activity.id, total);
  if (step.chain && activity.contents.elements.some(sends)) step.chain = through(step, activity.id);
}

function sends(element: Element): boolean {
  if (element.kind === 'callActivity' || element.kind === 'businessRuleTask') return true;
  const throws = 'triggers' in element && !('needsAll' in element) && element.triggers.length > 0;
  return throws || element.contents.elements.some(sends);
}

function through(step: Step, elementId: string): Chain {
  const link = linkOf(step, elementId);
  const trail = step.chain?.trail ?? {};
  return { spread: 1, ...step.chain, trail: { ...trail, [link]: (trail[link] ?? 0) + 1 } };
}

/** As `extendChain`, for something that can start instances, and so multiply. */
export function branchChain(step: Step, token: Token): Chain {
  const chain = extendChain(step, token);
  step.guard.chargeForDispatch();
  step.sent.push({ token, chain });
  return chain;
}

/** As `branchChain`, for a signal or a message. */
export function noticeChain(step: Step, token: Token): Chain {
  const { trail = {}, spread = 1 } = step.chain ?? {};
  const earlier = trail[linkOf(step, token.elementId)] ?? 0;
  if (earlier > 1 && spread > MAX_NOTICE_SPREAD) throw runaway(token.elementId);
  return branchChain(step, token);
}

/** Calls that fanned out come together again as they end. `spread` is what it was before. */
export function narrowChain(step: Step, elementId: string, spread: number): void {
  if (!step.chain) return;
  const link = linkOf(step, elementId);
  const { widths: before, ...chain } = step.chain;
  const widths = Object.entries(before ?? {}).filter(([each]) => each !== link);
  step.chain = {
    ...chain,
    spread: Math.min(chain.spread, spread),
    ...(widths.length > 0 && { widths: Object.fromEntries(widths) }),
  };
}

/** Only the end of a command knows its fan-out. Nothing has seen its events before this. */
export function sealChains(step: Step): void {
  for (const { token, chain } of step.sent) {
    const fanOut = fanOutOf(step, token);
    if (fanOut < 2) continue;
    const { spread } = widen(chain, fanOut);
    if (spread > chain.spread) chain.spread = spread;
    else chain.widths = { ...chain.widths, [linkOf(step, token.elementId)]: fanOut };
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
