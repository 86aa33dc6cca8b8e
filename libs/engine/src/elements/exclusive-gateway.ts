import { noFlowMatched } from '../lifecycle/flows';
import type { Behaviour } from '../step/behaviour';
import { holds, scopeOf } from '../step/evaluate';

export const exclusiveGateway: Behaviour<'exclusiveGateway'> = {
  perform: () => 'finish',

  choose(gateway, step, token) {
    const { outgoing, defaultFlow } = gateway;
    if (outgoing.length === 0) return outgoing;
    const scope = scopeOf(step, token);
    // Flows are tried in document order, so that overlapping conditions always pick the same one.
    const flow =
      outgoing.find(
        (each) => each !== defaultFlow && (!each.condition || holds(each.condition, scope)),
      ) ?? defaultFlow;
    if (!flow) throw noFlowMatched(gateway);
    return [flow];
  },
};
