import { cpuMs } from './usage';

export interface Rate {
  perSecond: number;
  perCpuSecond: number;
}

/** Repeats the work in this process for so long. One call of it counts as `size`. */
export async function rateOf(work: () => unknown, seconds: number, size = 1): Promise<Rate> {
  const [began, cpuBefore] = [performance.now(), cpuMs()];
  let count = 0;
  for (; performance.now() - began < seconds * 1000; count += size) await work();
  return {
    perSecond: (count * 1000) / (performance.now() - began),
    perCpuSecond: (count * 1000) / (cpuMs() - cpuBefore),
  };
}
