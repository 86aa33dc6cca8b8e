export interface Allowance {
  /** QuickJS ticks once for about 5,000 rounds of a loop, on any machine. */
  ticks: number;
  /** For the built-in functions, whose work does not tick. */
  ms: number;
}

/** A script that needs more than this is run again, apart from those that do not. */
export const QUICK: Allowance = { ticks: 100, ms: 150 };
export const FULL: Allowance = { ticks: 4000, ms: 5000 };

export const MEMORY_BYTES = 128 * 1024 * 1024;
