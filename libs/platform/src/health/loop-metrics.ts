import { Counter, Gauge, type Registry } from 'prom-client';
import { watchdog } from './watchdog';

/** Exposes what the watchdog knows. The values are computed when they are scraped. */
export function collectLoopMetrics(registry: Registry): void {
  const shared = { labelNames: ['loop'], registers: [registry] };
  new Gauge({
    ...shared,
    name: 'millrace_loop_stalled_seconds',
    help: 'How long background work has been running or failing without progress',
    collect() {
      this.reset();
      for (const { name, stalledMs } of watchdog.watched) {
        this.set({ loop: name }, stalledMs / 1000);
      }
    },
  });
  new Counter({
    ...shared,
    name: 'millrace_loop_hangs_total',
    help: 'Rounds of background work that did not end in time',
    collect() {
      this.reset();
      for (const { name, hangs } of watchdog.watched) this.inc({ loop: name }, hangs);
    },
  });
}
