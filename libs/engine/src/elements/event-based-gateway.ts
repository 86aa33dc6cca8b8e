import type { CatchingElement, Element } from '@millrace/bpmn';
import { listenFor } from '../triggers/listen';
import type { Behaviour } from './behaviour';

/** The token stays at the gateway and waits for all the events after it. The first takes it. */
export const eventBasedGateway: Behaviour<'eventBasedGateway'> = {
  perform(gateway, step, token) {
    listenFor(step, token, eventsAfter(gateway));
    return undefined;
  },
};

export function eventsAfter({ outgoing }: Element): CatchingElement[] {
  return outgoing.map((flow) => flow.target).filter((target) => 'needsAll' in target);
}
