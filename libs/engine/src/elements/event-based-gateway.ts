import type { CatchingElement, Element } from '@millrace/bpmn';
import type { Behaviour } from '../step/behaviour';
import { listenFor } from '../triggers/listen';

/**
 * The token waits at the gateway for all the events after it, and moves to the first that occurs.
 */
export const eventBasedGateway: Behaviour<'eventBasedGateway'> = {
  perform(gateway, step, token) {
    listenFor(step, token, eventsAfter(gateway));
    return undefined;
  },
};

export function eventsAfter({ outgoing }: Element): CatchingElement[] {
  return outgoing.map((flow) => flow.target).filter((target) => 'needsAll' in target);
}
