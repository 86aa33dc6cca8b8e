export function whole(value: number): string {
  return Math.round(value).toLocaleString('en');
}

export function ratio(value: number, to: number): string {
  return `${(value / to).toFixed(2)} times`;
}

export function percentile(values: number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1] ?? NaN;
}

export function median(values: number[]): number {
  return percentile(values, 0.5);
}

export function describeCpu(cpu: Map<string, number>): string {
  return [...cpu].map(([name, ms]) => `${name} ${ms.toFixed(2)}`).join(', ');
}

/** The median of so many runs, one after another, in milliseconds. */
export async function medianMs(
  runs: number,
  work: (run: number) => Promise<unknown>,
): Promise<number> {
  const times: number[] = [];
  for (let run = 0; run < runs; run++) {
    const started = performance.now();
    await work(run);
    times.push(performance.now() - started);
  }
  return median(times);
}
