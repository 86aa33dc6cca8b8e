import { noFlowMatched } from '../lifecycle/flows';
import { holds, scopeOf } from '../step/evaluate';
import type { Behaviour } from './behaviour';

export const exclusiveGateway: Behaviour<'exclusiveGateway'> = {
  perform: () => 'finish',

  choose(gateway, step, token) {
    const { outgoing, defaultFlow } = gateway;
    if (outgoing.length === 0) return outgoing;
    const scope = scopeOf(step, token);
    // In the order of the file, so that overlapping conditions always pick the same flow.
    const flow =
      outgoing.find(
        (each) => each !== defaultFlow && (!each.condition || holds(each.condition, scope)),
      ) ?? defaultFlow;
    if (!flow) throw noFlowMatched(gateway);
    return [flow];
  },
};
