import type { Element } from '@millrace/bpmn';
import { putToken, sendToken } from '../lifecycle/flows';
import type { Token } from '../state/state';
import type { Step } from '../step/step';
import { listenForRest } from '../triggers/listen';
import type { Behaviour } from './behaviour';

/** A start event with one trigger has its token only once that has occurred, and is not performed. */
export const startEvent: Behaviour<'startEvent'> = {
  perform(event, step, token) {
    if (!event.needsAll) return 'finish';
    listenForRest(step, token, event, step.state.startTrigger);
    return undefined;
  },
};

/** A trigger has started the instance at this start event, receive task or event after a gateway. */
export function beginAt(step: Step, root: Token, start: Element): void {
  if (start.kind === 'startEvent' && start.needsAll) return sendToken(step, root, start);
  step.schedule(putToken(step, root, start), 'caught');
  for (const { source } of start.incoming) {
    if (source.kind !== 'eventBasedGateway' || !source.isParallel) continue;
    for (const { id: flowId, target } of source.outgoing) {
      if (target !== start) sendToken(step, root, target, { flowId });
    }
  }
}
