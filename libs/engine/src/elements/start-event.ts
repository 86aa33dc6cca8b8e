import type { Element } from '@millrace/bpmn';
import { putToken, sendToken } from '../lifecycle/flows';
import type { Token } from '../state/state';
import type { Behaviour } from '../step/behaviour';
import type { Step } from '../step/step';
import { listenForRest } from '../triggers/listen';
import { createRecordsJob } from './records-job';

/** A start event gets its token after its trigger. It waits only for further triggers, or a list. */
export const startEvent: Behaviour<'startEvent'> = {
  perform(event, step, token) {
    if (event.parent && event.records?.topic) return createRecordsJob(step, token, event);
    if (!event.needsAll) return 'finish';
    listenForRest(step, token, event, step.state.startTrigger);
    return undefined;
  },
};

/** Starts a triggered instance at a start event, a receive task, or an event after a gateway. */
export function startAt(step: Step, root: Token, start: Element): void {
  if (start.kind === 'startEvent' && start.needsAll) return sendToken(step, root, start);
  step.schedule(putToken(step, root, start), 'caught');
  for (const { source } of start.incoming) {
    if (source.kind !== 'eventBasedGateway' || !source.isParallel) continue;
    for (const { id: flowId, target } of source.outgoing) {
      if (target !== start) sendToken(step, root, target, { flowId });
    }
  }
}
