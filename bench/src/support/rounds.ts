import { describeCpu, median, whole } from './figures';

export const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 3);

interface Sample {
  value: number;
  /** To the peer's figure from the same round. */
  ratio?: number;
  cpu?: Map<string, number>;
}

interface Series {
  unit: 'a second' | 'ms';
  samples: Sample[];
}

/** Collects the figures of several rounds, and prints the median of each with all its samples. */
export class Rounds {
  private readonly series = new Map<string, Series>();

  constructor(private readonly peer: string) {}

  addRate(
    name: string,
    { rate, cpu }: { rate: number; cpu?: Map<string, number> },
    theirs?: number,
  ): void {
    this.add(name, 'a second', { value: rate, ratio: theirs && rate / theirs, cpu });
  }

  addTime(name: string, ms: number, theirs?: number): void {
    this.add(name, 'ms', { value: ms, ratio: theirs && ms / theirs });
  }

  print(): void {
    for (const [name, { unit, samples }] of this.series) {
      const values = samples.map(({ value }) => value);
      const ratios = samples.flatMap(({ ratio }) => ratio ?? []);
      const figure = describe(values, unit === 'ms' ? (ms) => ms.toFixed(1) : whole, unit);
      const against = describe(ratios, (ratio) => ratio.toFixed(2), `times ${this.peer}`);
      console.log(`${name}: ${figure}${ratios.length > 0 ? `, ${against}` : ''}`);
      const cpu = samples.find(({ value }) => value === median(values))?.cpu;
      if (cpu) console.log(`  ms of CPU an instance: ${describeCpu(cpu)}`);
    }
  }

  private add(name: string, unit: Series['unit'], sample: Sample): void {
    const series = this.series.get(name) ?? { unit, samples: [] };
    series.samples.push(sample);
    this.series.set(name, series);
  }
}

function describe(values: number[], format: (value: number) => string, unit: string): string {
  return `${format(median(values))} ${unit} (${values.map(format).join('; ')})`;
}
