import { putToken } from '../lifecycle/flows';
import { run } from '../lifecycle/run';
import type { Behaviour } from '../step/behaviour';
import { finishWhenEmpty, openScope } from './sub-process';

export const eventSubProcess: Behaviour<'eventSubProcess'> = {
  perform({ contents }, step, token) {
    const start = contents.elements.find((each) => each.kind === 'startEvent');
    if (start && openScope(step, token)) {
      run(step, putToken(step, token, start), 'caught', token.payload);
    }
    return undefined;
  },
  advance: finishWhenEmpty,
};
