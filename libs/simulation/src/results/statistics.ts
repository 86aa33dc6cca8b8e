export interface Interval {
  low: number;
  high: number;
  /** The standard deviation of the figure between runs. */
  sd: number;
}

/** Student's t at 97.5 %, for 1 to 4 degrees of freedom, where the series below is inaccurate. */
const FEW_DEGREES = [12.706, 4.303, 3.182, 2.776];
const Z = 1.959964;

export function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

/** Null where there is nothing to average. */
export function mean(values: readonly number[]): number | null {
  return values.length === 0 ? null : sum(values) / values.length;
}

export function sorted(values: readonly number[]): Float64Array {
  return new Float64Array(values).sort();
}

/** The ⌈q·n⌉-th smallest value. */
export function quantile(ascending: Float64Array, q: number): number | null {
  return ascending[Math.max(Math.ceil(q * ascending.length) - 1, 0)] ?? null;
}

/** The 95 % confidence interval of the mean. Null for fewer than two values. */
export function confidenceInterval(values: readonly number[]): Interval | null {
  const centre = mean(values);
  if (centre === null || values.length < 2) return null;
  const degrees = values.length - 1;
  const sd = Math.sqrt(sum(values.map((value) => (value - centre) ** 2)) / degrees);
  const margin = (studentT(degrees) * sd) / Math.sqrt(values.length);
  return { low: centre - margin, high: centre + margin, sd };
}

/** Fisher's expansion, which is within 0.002 from five degrees of freedom on. */
function studentT(degrees: number): number {
  const terms = [
    Z,
    (Z ** 3 + Z) / 4,
    (5 * Z ** 5 + 16 * Z ** 3 + 3 * Z) / 96,
    (3 * Z ** 7 + 19 * Z ** 5 + 17 * Z ** 3 - 15 * Z) / 384,
  ];
  return FEW_DEGREES[degrees - 1] ?? sum(terms.map((term, power) => term / degrees ** power));
}
