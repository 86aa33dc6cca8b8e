import type { Behaviour } from '../step/behaviour';
import { listenFor } from '../triggers/listen';

export const catchEvent: Behaviour<'intermediateCatchEvent' | 'receiveTask'> = {
  perform(event, step, token) {
    // A token is put on the catching end of a link only when the link is thrown.
    if (event.triggers.some((trigger) => trigger.type === 'link')) return 'finish';
    listenFor(step, token, [event]);
    return undefined;
  },
};
