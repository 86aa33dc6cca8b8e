/** Checks an option when it is set, because the server would otherwise refuse every call. */
export function wholeNumber(name: string, value: number, least: number): number {
  if (Number.isInteger(value) && value >= least) return value;
  throw new RangeError(`${name} must be a whole number of ${least} or more, not ${value}.`);
}
