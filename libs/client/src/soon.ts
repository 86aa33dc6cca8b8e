// Taken when the module loads, so that a test's fake timers do not hold calls back.
const { setImmediate: immediate, setTimeout: timeout } = globalThis as {
  setImmediate?: (work: () => void) => unknown;
  setTimeout: (work: () => void) => unknown;
};

/** Runs the work after everything that is ready to run now, without waiting for a timer in Node. */
export function soon(work: () => void): void {
  (immediate ?? timeout)(work);
}
