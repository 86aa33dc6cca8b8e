/** Describes where an instance's tokens are, so that a new instance can continue there. */
import { type Element, isScope, type Process } from '@millrace/bpmn';
import type { JsonObject, Positions, RestartToken, Variables } from '@millrace/contracts';
import type { Stage } from '../events';
import { loopVariablesOf } from '../lifecycle/completion';
import { blockedStageOf } from '../lifecycle/incidents';
import type { Progress } from '../modification/restore';
import { isOutsideWork, ownRunOf } from '../state/listener-runs';
import { isHeld, localsOf, scopeNumber } from '../state/scopes';
import type { InstanceState, Token } from '../state/state';
import { partition, unlessEmpty } from '../step/variables';

/** How one token continues. `isFresh` means that its element starts again, with nothing inside. */
export interface Continuation {
  stage?: Stage;
  flowId?: string;
  variables: Variables;
  isFresh?: boolean;
}

export function positionsOf(
  state: InstanceState,
  continuationOf: (token: Token) => Continuation,
): Positions {
  const tokens: RestartToken[] = [];
  const visit = (token: Token): void => {
    const { stage, flowId, variables, isFresh } = continuationOf(token);
    tokens.push({
      token: token.id,
      scope: token.parent && scopeNumber(token.parent),
      elementId: token.elementId,
      role: token.role as RestartToken['role'],
      run:
        token.run && (JSON.parse(JSON.stringify({ ...token.run, since: undefined })) as JsonObject),
      flowId,
      index: token.index,
      variables: unlessEmpty(variables),
      payload: token.payload,
      stage,
      progress: isFresh ? undefined : unlessEmpty(progressOf(token)),
    });
    if (!isFresh) token.children?.forEach(visit);
  };
  // The listeners of the process itself run again when it ends.
  if (!ownRunOf(state.root)) state.root.children?.forEach(visit);
  return { tokens, progress: { lastToken: state.lastToken, ...progressOf(state.root) } };
}

function progressOf({ loop, stopped, chosen, fired, mails, completions, undo }: Token): JsonObject {
  const progress: Record<keyof Omit<Progress, 'lastToken'>, unknown> = {
    loop,
    stopped,
    chosen,
    fired: fired && [...fired],
    mails: mails && [...mails],
    completions,
    undo,
  };
  // The copy has no undefined fields, so the event equals its stored form.
  return JSON.parse(JSON.stringify(progress)) as JsonObject;
}

/** Scopes and loops keep their progress. Any other element starts again, and so opens its own waits. */
export function continuations(
  process: Process,
  state: InstanceState,
): (token: Token) => Continuation {
  const pending = new Map(state.postponed?.moves);
  return (token) => {
    const resumed = continuationWithListeners(token);
    if (resumed) return resumed;
    const element = process.elements.get(token.elementId) as Element;
    const reached = pending.get(token.id) ?? blockedStageOf(token);
    const stage = stageOfStartedScope(element, token, reached);
    if (stage !== 'unstarted') return { stage, variables: localsOf(token) };
    return startAgain(element, token, reached);
  };
}

/** Listeners go on from the one that was running. Those of a task start again with the new task. */
function continuationWithListeners(token: Token): Continuation | undefined {
  const variables = localsOf(token);
  if (token.run) {
    return { stage: token.children?.size ? undefined : 'perform', flowId: token.flowId, variables };
  }
  const [first] = token.children ?? [];
  return first?.run && !token.member && isOutsideWork(token) ? { variables } : undefined;
}

function stageOfStartedScope(
  element: Element,
  token: Token,
  reached: string | undefined,
): Stage | 'unstarted' | undefined {
  const hasTokens = (token.children?.size ?? 0) > 0 && !ownRunOf(token);
  if (token.role === 'compensation') return hasTokens ? undefined : 'advance';
  // The new instance must join a cluster of its own.
  if (token.member) return 'unstarted';
  if (hasTokens) return 'attach';
  if (token.role !== 'loop' && !isScope(element)) return 'unstarted';
  if (reached === 'finish' || reached === 'leave') return 'finish';
  const isPlanned = token.loop?.total !== undefined;
  return isPlanned || ['advance', 'attach', 'open'].includes(reached ?? '')
    ? 'attach'
    : 'unstarted';
}

function startAgain(element: Element, token: Token, reached: string | undefined): Continuation {
  const locals = localsOf(token);
  if (reached === 'enter' || isHeld(token)) {
    return { stage: 'enter', flowId: token.flowId, variables: locals, isFresh: true };
  }
  // A token that has passed a join, or whose event has occurred, must not wait there again.
  const hasPassed = element.kind.endsWith('Gateway') && element.kind !== 'eventBasedGateway';
  if (hasPassed || reached === 'caught') {
    return { stage: 'caught', variables: locals, isFresh: true };
  }

  const targets = element.inputs.map(({ target: [name] }) => name);
  const given = token.parent?.role === 'compensation' ? locals : loopVariablesOf(element, token);
  // An input that has replaced a variable which the token began with cannot be mapped again.
  if (reached !== 'prepare' && targets.some((name) => Object.hasOwn(given, name))) {
    return { stage: 'listen', variables: locals, isFresh: true };
  }
  const [, unmapped] = partition(locals, (name) => targets.includes(name));
  return { stage: 'enter', variables: reached === 'prepare' ? locals : unmapped, isFresh: true };
}
