import TinyQueue from 'tinyqueue';

export interface ScheduledAction {
  at: number;
  /**
   * Runs before others that are due at the same time, so a boundary event precedes its activity's
   * end.
   */
  isUrgent?: boolean;
  /** False once the action is obsolete. It is then dropped without moving the clock. */
  isLive(): boolean;
  run(): void;
}

interface Entry {
  at: number;
  rank: number;
  serial: number;
  action: ScheduledAction;
}

/** The future actions of the simulated environment. The runtime keeps the model's own timers. */
export class EventQueue {
  private readonly heap = new TinyQueue<Entry>(
    [],
    (a, b) => a.at - b.at || a.rank - b.rank || a.serial - b.serial,
  );
  private serial = 0;

  add(action: ScheduledAction): void {
    const { at, isUrgent } = action;
    this.heap.push({ at, rank: isUrgent ? 0 : 1, serial: this.serial++, action });
  }

  get nextAt(): number {
    for (let top = this.heap.peek(); top; top = this.heap.peek()) {
      if (top.action.isLive()) return top.at;
      this.heap.pop();
    }
    return Infinity;
  }

  runNext(): void {
    this.heap.pop()?.action.run();
  }
}
