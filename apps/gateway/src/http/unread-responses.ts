import { FairBudget, memoryLimits, type Release } from '@millrace/capacity';

/** A client that reads more slowly than this is disconnected. */
const SLOWEST_BYTES_PER_MS = 32;
/**
 * Responses to writes cannot be refused. Above this, connections are closed to make room for them.
 */
const MAX_UNREAD_BYTES = 2 * memoryLimits.httpResponses;

export interface Unread {
  orgId: string;
  bytes: number;
  /** From `tryReserve`. Without it, the bytes are counted even if the budget has no room. */
  reserved?: Release;
  /** Closes the connection. */
  abandon(): void;
}

/** Bounds the responses that clients have not read yet, in bytes and in time. */
export class UnreadResponses {
  private readonly budget = new FairBudget(memoryLimits.httpResponses);
  /** Oldest first, each with the function that closes its connection and frees its bytes. */
  private readonly unread = new Map<Unread, () => void>();

  constructor(private readonly clientIdleMs: number) {}

  tryReserve(orgId: string, bytes: number): Release | undefined {
    return this.budget.tryReserve(orgId, bytes);
  }

  /** Counts the bytes until the returned function is called, or the response is abandoned. */
  track(entry: Unread): Release {
    const { orgId, bytes, reserved } = entry;
    if (!reserved) this.makeRoom(orgId, bytes);
    const release = reserved ?? this.budget.reserveAnyway(orgId, bytes);
    const end = (): void => {
      clearTimeout(deadline);
      this.unread.delete(entry);
      release();
    };
    const abandon = (): void => {
      entry.abandon();
      end();
    };
    const deadline = setTimeout(abandon, 2 * this.clientIdleMs + bytes / SLOWEST_BYTES_PER_MS);
    this.unread.set(entry, abandon);
    return end;
  }

  /** Abandons the oldest responses, beginning with those of the org that needs the room. */
  private makeRoom(orgId: string, bytes: number): void {
    const hasRoom = (): boolean => this.budget.reserved + bytes <= MAX_UNREAD_BYTES;
    if (hasRoom()) return;
    const all = [...this.unread];
    for (const [, abandon] of [...all.filter(([each]) => each.orgId === orgId), ...all]) {
      if (hasRoom()) return;
      abandon();
    }
  }
}
