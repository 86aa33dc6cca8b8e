import { ByteBudget, type Release } from '@millrace/capacity';
import type { MsgHdrs, NatsConnection } from 'nats';
import { offerParts, partBytesOf } from './nats-parts';

/** An estimate for a message's subject, and for what the client keeps about the message. */
const OVERHEAD_BYTES = 200;
/** Fewer bytes are not worth a round trip to the server. */
const CONFIRM_FROM_BYTES = 64 * 1024;

export interface Packed {
  data: Uint8Array;
  headers?: MsgHdrs;
  /** Frees a body that was offered in parts, if the receiver will not fetch it. */
  withdraw?(): void;
}

/**
 * Limits the bytes that this process has sent and still holds. The NATS client buffers without
 * limit while the server is slow or silent, so a message counts until the server has answered a
 * later ping. A body that is offered in parts counts until it has been fetched.
 */
export class Outgoing {
  private readonly budget: ByteBudget;
  private unconfirmed: Release[] = [];
  private unconfirmedBytes = 0;
  private isConfirming = false;

  constructor(
    private readonly connection: NatsConnection,
    capacity: number,
  ) {
    this.budget = new ByteBudget(capacity);
  }

  /** Returns undefined if there is no room. Otherwise the caller must send the result at once. */
  pack(body: string): Packed | undefined {
    const bytes = Buffer.byteLength(body);
    const release = this.budget.tryReserve(bytes + OVERHEAD_BYTES);
    if (!release) return undefined;
    const data = Buffer.from(body);
    const releaseLater = (): void => this.releaseOnceConfirmed(release, bytes + OVERHEAD_BYTES);
    if (bytes > partBytesOf(this.connection)) {
      let isEnded = false;
      const offer = offerParts(this.connection, data, () => {
        if (!isEnded) releaseLater();
        isEnded = true;
      });
      return { data: new Uint8Array(), ...offer };
    }
    releaseLater();
    return { data };
  }

  private releaseOnceConfirmed(release: Release, bytes: number): void {
    this.unconfirmed.push(release);
    this.unconfirmedBytes += bytes;
    if (this.isConfirming || this.unconfirmedBytes < CONFIRM_FROM_BYTES) return;
    this.isConfirming = true;
    // The ping has to follow the message, which the caller has yet to send.
    queueMicrotask(() => void this.confirm());
  }

  private async confirm(): Promise<void> {
    while (this.unconfirmedBytes >= CONFIRM_FROM_BYTES) {
      const releases = this.unconfirmed;
      this.unconfirmed = [];
      this.unconfirmedBytes = 0;
      // The flush fails when the connection is replaced, and the client then discards its buffer.
      await this.connection.flush().catch(() => undefined);
      for (const release of releases) release();
    }
    this.isConfirming = false;
  }
}
