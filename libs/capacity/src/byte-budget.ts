/** Gives reserved bytes back. Calling it again does nothing. */
export type Release = () => void;

const LARGE_BYTES = 64 * 1024;
/** The rest is kept for small reservations, so that large ones cannot block ordinary requests. */
const SHARE_FOR_LARGE = 0.75;

interface Waiter {
  bytes: number;
  grant(release: Release): void;
}

/**
 * Limits the bytes that concurrent work holds. A reservation that is larger than the whole budget
 * is granted while no other large one is held, so that no valid input is refused for ever.
 */
export class ByteBudget {
  private large = 0;
  private small = 0;
  private readonly waiters = new Set<Waiter>();

  constructor(private readonly capacity: number) {}

  get reserved(): number {
    return this.large + this.small;
  }

  /** Undefined if there is no room now. */
  tryReserve(bytes: number): Release | undefined {
    return this.hasRoomFor(bytes) ? this.reserveAnyway(bytes) : undefined;
  }

  /** Waits for room, first come first served. Undefined if there is none in time. */
  reserve(bytes: number, withinMs: number): Promise<Release | undefined> {
    const mayPass = this.waiters.size === 0 || bytes < LARGE_BYTES;
    const release = mayPass && this.tryReserve(bytes);
    if (release) return Promise.resolve(release);
    return new Promise((resolve) => {
      const timer = setTimeout(() => {
        this.waiters.delete(waiter);
        resolve(undefined);
        this.serveWaiters();
      }, withinMs);
      const waiter: Waiter = {
        bytes,
        grant(granted) {
          clearTimeout(timer);
          resolve(granted);
        },
      };
      this.waiters.add(waiter);
    });
  }

  /**
   * For bytes that are already in memory and cannot be refused. They count against later
   * reservations.
   */
  reserveAnyway(bytes: number): Release {
    const kind = bytes < LARGE_BYTES ? 'small' : 'large';
    this[kind] += bytes;
    let isHeld = true;
    return () => {
      if (!isHeld) return;
      isHeld = false;
      this[kind] -= bytes;
      this.serveWaiters();
    };
  }

  private hasRoomFor(bytes: number): boolean {
    const forLarge = this.capacity * SHARE_FOR_LARGE;
    if (bytes >= LARGE_BYTES) return this.large === 0 || this.reserved + bytes <= forLarge;
    return Math.min(this.large, forLarge) + this.small + bytes <= this.capacity;
  }

  private serveWaiters(): void {
    for (const waiter of this.waiters) {
      const release = this.tryReserve(waiter.bytes);
      if (!release) return;
      this.waiters.delete(waiter);
      waiter.grant(release);
    }
  }
}
