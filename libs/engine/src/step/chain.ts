/** Stops what no single command shows: storms of signals, recursion, loops through other streams. */
import type { Chain } from '@millrace/contracts';
import { widen } from '@millrace/correlation';
import type { Token } from '../state/state';
import { Obstacle } from './obstacle';
import type { Step } from './step';

/** How often one element may occur among its own causes. */
const MAX_ROUNDS = 1000;
/** The same, times the number of its like that run beside it. */
const MAX_TOTAL = 5000;

/** The chain for something that a token sends, and that will move this or another instance. */
export function extendChain(step: Step, token: Token, elementId = token.elementId): Chain {
  const { trail = {}, spread = 1 } = step.chain ?? {};
  const link = `${step.process.key}/${elementId}`;
  const rounds = (trail[link] ?? 0) + 1;
  const beside = token.parent?.loop?.total ?? token.parent?.occupied?.get(token.elementId) ?? 1;
  if (rounds > MAX_ROUNDS || (rounds > 1 && rounds * spread * beside > MAX_TOTAL)) {
    throw new Obstacle(
      'RUNAWAY_CHAIN',
      `"${elementId}" has set itself off ${rounds - 1} times in a row with no input from ` +
        'outside, so this looks like a storm or an endless recursion. Resolve this incident to ' +
        'let it go on, or cancel the instance.',
      elementId,
    );
  }
  return { trail: { ...trail, [link]: rounds }, spread };
}

/** As `extendChain`, for something that can start instances, and so multiply. */
export function branchChain(step: Step, token: Token): Chain {
  const chain = extendChain(step, token);
  step.sent.push(chain);
  return chain;
}

/** Only the end of a command knows its fan-out. Nothing has seen its events before this. */
export function sealChains({ sent }: Step): void {
  if (sent.length < 2) return;
  for (const chain of sent) chain.spread = widen(chain, sent.length).spread;
}
