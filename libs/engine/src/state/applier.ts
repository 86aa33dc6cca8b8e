import type { Dispatch, Effect } from '@millrace/contracts';
import type { State } from './state';

/** Where the effects of an event go; undefined when only the state is wanted. */
export type Effects = Effect[] | undefined;

/** An applier records a fact. It neither checks nor decides. */
export type Appliers<Facts> = {
  [Type in keyof Facts]: (state: State, event: Facts[Type], effects: Effects) => void;
};

export function send(effects: Effects, dispatch: Dispatch): void {
  effects?.push({ type: 'send', dispatch });
}

/** For what the log itself guarantees. */
export function present<T>(value: T | undefined | null, what: string): T {
  if (value === undefined || value === null) throw new Error(`The log names a missing ${what}.`);
  return value;
}
