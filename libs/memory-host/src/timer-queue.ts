import TinyQueue from 'tinyqueue';

interface Entry {
  id: string;
  dueAt: number;
  /** Entries with the same due time fire in the order in which they were set. */
  serial: number;
  fire(): void;
}

/** Timers, ordered by due time. A cancelled entry stays in the heap until it reaches the top. */
export class TimerQueue {
  private readonly current = new Map<string, Entry>();
  private heap = heapOf([]);
  private serial = 0;

  /** Replaces any entry with this id. */
  set(id: string, dueAt: number, fire: () => void): void {
    const entry = { id, dueAt, serial: this.serial++, fire };
    this.current.set(id, entry);
    this.heap.push(entry);
    // Distant deadlines that are always cancelled would otherwise pile up.
    if (this.heap.length > 2 * this.current.size + 1000) {
      this.heap = heapOf([...this.current.values()]);
    }
  }

  cancel(id: string): void {
    this.current.delete(id);
  }

  get nextDueAt(): number | undefined {
    return this.peek()?.dueAt;
  }

  /** Removes and gives the earliest entry that is due by this time. */
  takeDue(time: number): Entry | undefined {
    const entry = this.peek();
    if (!entry || entry.dueAt > time) return undefined;
    this.heap.pop();
    this.current.delete(entry.id);
    return entry;
  }

  private peek(): Entry | undefined {
    for (let top = this.heap.peek(); top; top = this.heap.peek()) {
      if (this.current.get(top.id) === top) return top;
      this.heap.pop();
    }
    return undefined;
  }
}

function heapOf(entries: Entry[]): TinyQueue<Entry> {
  return new TinyQueue(entries, (a, b) => a.dueAt - b.dueAt || a.serial - b.serial);
}
