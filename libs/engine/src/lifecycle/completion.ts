/** What a token takes along from its element when it completes. */
import type { Element } from '@millrace/bpmn';
import type { Variables } from '@millrace/contracts';
import type { TokenEventFields } from '../events';
import { localsOf } from '../state/scopes';
import type { Token } from '../state/state';
import { partition, unlessEmpty } from '../step/variables';

type Compensable = Omit<TokenEventFields['LoopCompleted'], 'elementId' | 'token'>;

/** The fields that a completion event needs so that the work can be compensated later. */
export function compensationOf(element: Element, token: Token): Compensable | undefined {
  const handler = token.role === 'loop' ? undefined : element.compensationHandler;
  if (!handler && !token.completions?.length) return undefined;
  if (element.isForCompensation || element.kind === 'eventSubProcess') return undefined;
  if (!handler) return { compensable: true };

  // A handler on the boundary cannot see the activity's local variables, only its loop variables.
  const isInside = handler.kind === 'eventSubProcess';
  const variables = isInside ? localsOf(token) : loopVariablesOf(element, token);
  return { compensable: true, handlerId: handler.id, handlerVariables: unlessEmpty(variables) };
}

/** The variables that distinguish one iteration from the others. */
export function loopVariablesOf({ loop }: Element, token: Token): Variables {
  if (!loop) return {};
  const names =
    loop.type === 'multiInstance'
      ? [loop.elementVariable, loop.indexVariable, loop.output?.variable]
      : [];
  return partition(localsOf(token), (name) => name === 'loopCounter' || names.includes(name))[0];
}
