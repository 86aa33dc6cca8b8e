import { Gauge, type Registry } from 'prom-client';

/** A lag is measured about once a second. A measurement that is older than this is overdue. */
const FRESH_FOR_MS = 3000;

/**
 * A lag in seconds. If its measurements stop, because the database is silent or a loop is stuck,
 * the exposed value grows with the time since the last one.
 */
export class LagGauge {
  private readonly latest = new Map<string, { seconds: number; at: number }>();

  constructor(name: string, help: string, registry: Registry) {
    const gauge: Gauge = new Gauge({
      name,
      help,
      labelNames: ['service'],
      registers: [registry],
      collect: () => {
        for (const [service, { seconds, at }] of this.latest) {
          const ageMs = performance.now() - at;
          gauge.set({ service }, ageMs > FRESH_FOR_MS ? seconds + ageMs / 1000 : seconds);
        }
      },
    });
  }

  set({ service }: { service: string }, seconds: number): void {
    this.latest.set(service, { seconds, at: performance.now() });
  }
}
