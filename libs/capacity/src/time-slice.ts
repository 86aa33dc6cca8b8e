import { setImmediate, setTimeout as sleep } from 'node:timers/promises';

const SLICE_MS = 20;

/** Lets a long computation share the event loop with other requests. */
export class TimeSlice {
  private endsAt: number;

  /** With `pauseMs`, the computation also leaves the CPU to other processes between its slices. */
  constructor(
    private readonly ms: number = SLICE_MS,
    private readonly pauseMs = 0,
  ) {
    this.endsAt = performance.now() + ms;
  }

  get isOver(): boolean {
    return performance.now() >= this.endsAt;
  }

  /** Call it between two pieces of work. If the slice is over, other work runs first. */
  async yieldIfOver(): Promise<void> {
    if (!this.isOver) return;
    await (this.pauseMs > 0 ? sleep(this.pauseMs) : setImmediate());
    this.endsAt = performance.now() + this.ms;
  }
}
