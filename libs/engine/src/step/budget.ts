/** One unit is one evaluation step of an expression. A slice takes some tens of milliseconds. */
const UNITS_PER_SLICE = 2_000_000;
const UNITS_PER_EVENT = 400;
const UNITS_PER_BYTE = 0.5;

/**
 * How much work one command may still do: 5,000 events, 4 MB of data or two million steps of
 * expressions, or a mix of them. It counts work and not time, so every host slices in the same way.
 */
export class Budget {
  private left = UNITS_PER_SLICE;

  get isSpent(): boolean {
    return this.left <= 0;
  }

  covers(events: number, bytes: number): boolean {
    return events * UNITS_PER_EVENT + bytes * UNITS_PER_BYTE <= this.left;
  }

  /**
   * The API already limits the data that comes with a command, so storing it once is not charged.
   */
  allowBytes(bytes: number): void {
    this.left += bytes * UNITS_PER_BYTE;
  }

  spendSteps(steps: number): void {
    this.left -= steps;
  }

  /** Ends the slice. */
  exhaust(): void {
    this.left = Math.min(this.left, 0);
  }

  spendEvent(): void {
    this.left -= UNITS_PER_EVENT;
  }

  spendBytes(bytes: number): void {
    this.left -= bytes * UNITS_PER_BYTE;
  }
}
