import type { Behaviour } from './behaviour';

/** A plain or manual task, and an event that has its token only once it has happened. */
export const passThrough: Behaviour = {
  perform: () => 'finish',
};
