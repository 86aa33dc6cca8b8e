import { type Logger, pino } from 'pino';
import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';
import { LagGauge } from './health/lag-gauge';
import { collectLoopMetrics } from './health/loop-metrics';

const SECONDS = [0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10, 60];

/** JSON lines on standard error. */
export function createLog(level: string): Logger {
  const formatters = { level: (label: string) => ({ level: label }) };
  return pino({ level, formatters, timestamp: pino.stdTimeFunctions.isoTime }, process.stderr);
}

/** The log and the metrics of one process. */
export class Telemetry {
  readonly log: Logger;
  readonly registry: Registry = new Registry();

  readonly httpSeconds = this.histogram('http_request_seconds', 'Time to answer over HTTP', [
    'route',
    'status',
  ]);
  readonly busSeconds = this.histogram('bus_request_seconds', 'Time to answer on the bus', [
    'subject',
    'outcome',
  ]);
  readonly timerLagSeconds = this.histogram('timer_lag_seconds', 'How late timers fired', []);
  readonly commits = this.counter('commits_total', 'Group commits to the log');
  readonly commands = this.counter('commands_total', 'Commands that were stored in the log');
  readonly events = this.counter('events_total', 'Events that were stored in the log');
  readonly conflicts = this.counter('conflicts_total', 'Commands decided again after a conflict');
  readonly deliveries = this.counter('deliveries_total', 'Outbox messages that were delivered');
  readonly pushedJobs = this.counter(
    'jobs_pushed_total',
    'Jobs that were locked by the commit that created them',
  );
  readonly expiredLocks = this.counter(
    'job_locks_expired_total',
    'Jobs that were handed out again because their lock had expired',
  );
  readonly outboxMessages = this.gauge(
    'outbox_parcels',
    'Outbox messages that wait to be delivered',
  );
  readonly deliveryLagSeconds = this.lag(
    'delivery_lag_seconds',
    'The age of the oldest outbox message',
  );
  readonly feedLagSeconds = this.lag(
    'feed_lag_seconds',
    'The age of the oldest record that is not yet in the event feed',
  );
  readonly historyLagSeconds = this.lag(
    'history_lag_seconds',
    'The time since the read models last caught up with the log',
  );
  readonly timerOverdueSeconds = this.lag(
    'timer_overdue_seconds',
    'How long the oldest timer that has not fired has been due',
  );
  readonly quarantinedStreams = this.gauge('quarantined_streams', 'Streams that are in quarantine');

  /** The metrics of the process cannot be stopped, so a library must not start them. */
  constructor(level: string, { collectsProcessMetrics = true } = {}) {
    this.log = createLog(level);
    if (!collectsProcessMetrics) return;
    collectDefaultMetrics({ register: this.registry, eventLoopMonitoringPrecision: 100 });
    collectLoopMetrics(this.registry);
  }

  private histogram(name: string, help: string, labelNames: string[]): Histogram {
    const registers = [this.registry];
    return new Histogram({
      name: `millrace_${name}`,
      help,
      labelNames,
      buckets: SECONDS,
      registers,
    });
  }

  private counter(name: string, help: string): Counter {
    return new Counter({
      name: `millrace_${name}`,
      help,
      labelNames: ['service'],
      registers: [this.registry],
    });
  }

  private lag(name: string, help: string): LagGauge {
    return new LagGauge(`millrace_${name}`, help, this.registry);
  }

  private gauge(name: string, help: string): Gauge {
    return new Gauge({
      name: `millrace_${name}`,
      help,
      labelNames: ['service'],
      registers: [this.registry],
    });
  }
}
