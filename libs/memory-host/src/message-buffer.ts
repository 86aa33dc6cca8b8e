import type { Message } from '@millrace/contracts';
import { hasExpired, type Lifetime, type PendingMessage } from '@millrace/correlation';

export interface PublishedMessage extends PendingMessage, Lifetime {
  /** The order of publication. */
  serial: number;
  message: Message;
}

/** The messages that wait for a receiver, by name and key, oldest first. */
export class MessageBuffer {
  private readonly byAddress = new Map<string, PublishedMessage[]>();

  get isEmpty(): boolean {
    return this.byAddress.size === 0;
  }

  add(published: PublishedMessage): void {
    const address = addressOf(published.message);
    const queue = this.byAddress.get(address) ?? [];
    // A message that was given back returns to its place.
    queue.splice(queue.findLastIndex(({ serial }) => serial < published.serial) + 1, 0, published);
    this.byAddress.set(address, queue);
  }

  remove(published: PublishedMessage): void {
    const address = addressOf(published.message);
    const queue = this.byAddress.get(address) ?? [];
    const index = queue.indexOf(published);
    if (index >= 0) queue.splice(index, 1);
    if (queue.length === 0) this.byAddress.delete(address);
  }

  /** The oldest unexpired message at any of the addresses that passes the test. */
  oldest(
    addresses: Pick<Message, 'name' | 'key'>[],
    now: number,
    test: (published: PublishedMessage) => boolean,
  ): PublishedMessage | undefined {
    const firsts = addresses.flatMap((address) => {
      const queue = this.byAddress.get(addressOf(address)) ?? [];
      while (queue[0] && hasExpired(queue[0].expiresAt, now)) this.remove(queue[0]);
      return queue.find((each) => !hasExpired(each.expiresAt, now) && test(each)) ?? [];
    });
    return firsts.sort((a, b) => a.serial - b.serial)[0];
  }
}

/** NUL is a safe separator, because no name may contain it. */
function addressOf({ name, key = '' }: Pick<Message, 'name' | 'key'>): string {
  return `${name}\0${key}`;
}
