import { isActivity, isScope, type Process } from '@millrace/bpmn';
import { limits, type Variables } from '@millrace/contracts';
import { isWaitingForCluster, memberOf } from '../state/batch/membership';
import { isOwnRun, placeOf } from '../state/listener-runs';
import { isHeld, localsOf } from '../state/scopes';
import type { InstanceState, Token } from '../state/state';
import { reasonOf } from './reasons';

export interface TokenDescription {
  id: number;
  elementId: string;
  since: number;
  /** Why it waits, as a sentence. */
  reason: string;
  childId?: string;
  clusterId?: string;
}

export interface InstanceDescription {
  variables: Variables;
  waitingAt: string[];
  incidents: { id: string; elementId: string; code: string; message: string }[];
  /**
   * The tokens that contain no other token, so a sub-process or loop is shown by its contents. The
   * list is cut off at the limit on the inner instances of one activity.
   */
  tokens: TokenDescription[];
}

export function describeInstance(process: Process, state: InstanceState): InstanceDescription {
  const tokens = [...state.tokens.values()].filter((token) => token.role !== 'process');
  return {
    variables: localsOf(state.root),
    waitingAt: tokens.filter((each) => isListed(process, each)).map(placeOf),
    incidents: [...state.waits.values()]
      .filter((wait) => wait.kind === 'incident')
      .map(({ id, elementId, code, message }) => ({ id, elementId, code, message })),
    tokens: tokens
      .filter((token) => !token.children?.size)
      .slice(0, limits.fanOut)
      .map((token) => describeToken(process, state, token)),
  };
}

function isListed(process: Process, token: Token): boolean {
  if (token.run) {
    const isListedAlready = isOwnRun(token) && token.parent && isListed(process, token.parent);
    return token.waits !== undefined && !isListedAlready;
  }
  const element = process.elements.get(token.elementId);
  if (!element || token.role !== 'element' || isHeld(token)) return false;
  if (isScope(element)) return isWaitingForCluster(token);
  const waitsForEvent = ['intermediateCatchEvent', 'eventBasedGateway'].includes(element.kind);
  return waitsForEvent || isActivity(element);
}

function describeToken(process: Process, state: InstanceState, token: Token): TokenDescription {
  const { id, elementId, since } = token;
  const childId = (token.waits ?? []).find((wait) => wait.kind === 'call')?.childId;
  const clusterId = memberOf(token)?.member?.clusterId;
  const reason = reasonOf(process, token);
  return {
    id,
    elementId,
    since,
    reason: state.status === 'suspended' ? `The instance is suspended. ${reason}` : reason,
    ...(childId && { childId }),
    ...(clusterId && { clusterId }),
  };
}
