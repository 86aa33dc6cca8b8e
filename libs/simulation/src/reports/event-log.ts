import { type FormatTime, XES_FOOTER, xesHeader, xesTrace } from '@millrace/xes';
import type { ProcessPlan } from '../plan/plan';
import type { InstanceRecord } from '../run/records';
import type { Sink } from './sink';

/**
 * The most traces held back for ordering. Beyond this, a slow instance is written out of order, so
 * that it cannot keep the whole log in memory.
 */
const MAX_HELD = 5000;

/** Writes each trace once its instance has ended, in the order of starting. */
export class EventLog {
  private readonly held = new Map<number, InstanceRecord>();
  private next = 1;

  constructor(
    process: ProcessPlan,
    private readonly sink: Sink,
    private readonly formatTime: FormatTime,
  ) {
    const description = `A simulation with the seed ${process.seed}`;
    sink.write(xesHeader({ name: process.key, source: 'Millrace', description }));
  }

  add(record: InstanceRecord): void {
    if (record.number < this.next) return this.write(record);
    this.held.set(record.number, record);
    while (this.held.has(this.next) || this.held.size > MAX_HELD) this.writeNext();
  }

  close(): void {
    while (this.held.size > 0) this.writeNext();
    this.sink.write(XES_FOOTER);
    this.sink.close();
  }

  private writeNext(): void {
    const record = this.held.get(this.next);
    this.held.delete(this.next++);
    if (record) this.write(record);
  }

  private write({ number, events }: InstanceRecord): void {
    this.sink.write(xesTrace({ name: String(number), events }, this.formatTime));
  }
}
