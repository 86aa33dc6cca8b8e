/**
 * Holds the messages that streams have sent until delivery. Only each sender's order must be kept.
 */
export interface DeliveryQueue {
  add(senderId: string, deliver: () => void): void;
  /** Undefined when nothing is to be delivered now. */
  take(): (() => void) | undefined;
}

/** Delivers everything in the order in which it was sent. */
export class FifoDeliveryQueue implements DeliveryQueue {
  private incoming: (() => void)[] = [];
  private outgoing: (() => void)[] = [];

  add(_senderId: string, deliver: () => void): void {
    this.incoming.push(deliver);
  }

  take(): (() => void) | undefined {
    if (this.outgoing.length === 0 && this.incoming.length > 0) {
      [this.outgoing, this.incoming] = [this.incoming.reverse(), this.outgoing];
    }
    return this.outgoing.pop();
  }
}
