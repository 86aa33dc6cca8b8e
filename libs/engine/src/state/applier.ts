import type { Dispatch, Effect } from '@millrace/contracts';
import type { State } from './state';

/** Collects the effects of an event. It is undefined when the caller needs only the state. */
export type Effects = Effect[] | undefined;

/** An applier changes the state for one event. It does not validate or decide anything. */
export type Appliers<EventFields> = {
  [Type in keyof EventFields]: (state: State, event: EventFields[Type], effects: Effects) => void;
};

/** The appliers of replaced versions, by type and version. */
export type OldAppliers<Old> = { [Type in keyof Old]: Appliers<Old[Type]> };

export type Applier = (state: State, event: never, effects: Effects) => void;

export function send(effects: Effects, dispatch: Dispatch): void {
  effects?.push({ type: 'send', dispatch });
}

/** Unwraps a value that a valid log guarantees to exist. */
export function required<T>(value: T | undefined | null, what: string): T {
  if (value === undefined || value === null) {
    throw new Error(`The log refers to a ${what} that does not exist.`);
  }
  return value;
}
