import type { Behaviour } from '../step/behaviour';

/** For a plain or manual task, and for an event that gets its token only after it has occurred. */
export const passThrough: Behaviour = {
  perform: () => 'finish',
};
