import { setImmediate } from 'node:timers/promises';

const SLICE_MS = 20;

/** Lets a long computation share the event loop with other requests. */
export class TimeSlice {
  private endsAt: number;

  constructor(private readonly ms: number = SLICE_MS) {
    this.endsAt = performance.now() + ms;
  }

  get isOver(): boolean {
    return performance.now() >= this.endsAt;
  }

  /** Call it between two pieces of work. If the slice is over, other work runs first. */
  async yieldIfOver(): Promise<void> {
    if (!this.isOver) return;
    await setImmediate();
    this.endsAt = performance.now() + this.ms;
  }
}
