import { arrivalsAt, holdToken, merge, oldestOfEach } from '../lifecycle/joins';
import { complete } from '../lifecycle/run';
import type { Behaviour } from '../step/behaviour';

export const parallelGateway: Behaviour<'parallelGateway'> = {
  perform(gateway, step, token) {
    if (gateway.incoming.length < 2) return 'finish';
    // Counts flows, not tokens: two tokens on one flow do not replace a missing token on another.
    const arrivals = arrivalsAt(token.parent, gateway);
    const otherFlows = arrivals.size - (arrivals.has(token.flowId ?? '') ? 1 : 0);
    if (otherFlows < gateway.incoming.length - 1) return holdToken(step, token);
    merge(step, token, oldestOfEach(arrivals, [token.flowId]));
    return 'finish';
  },

  choose: (gateway) => gateway.outgoing,

  /** A migration can take away the flow that a join was waiting for. */
  tryJoin(gateway, step, scope) {
    const arrivals = arrivalsAt(scope, gateway);
    if (arrivals.size < gateway.incoming.length) return false;
    const [first, ...others] = oldestOfEach(arrivals);
    if (!first) return false;
    merge(step, first, others);
    complete(step, first);
    return true;
  },
};
