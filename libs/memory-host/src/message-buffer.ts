import type { Message } from '@millrace/contracts';
import { bufferedKeysFor, hasExpired, isDuplicate } from '@millrace/correlation';

export interface Buffered {
  message: Message;
  expiresAt: number;
}

/** The messages that wait for a subscription, and the message ids that detect duplicates. */
export class MessageBuffer {
  private readonly byName = new Map<string, Set<Buffered>>();
  private readonly remembered = new Map<string, number>();

  /** Remembers the message's id, and says whether it was known already. */
  isRepeat({ name, messageId }: Message, now: number, rememberedUntil: number): boolean {
    if (messageId === undefined) return false;
    const id = JSON.stringify([name, messageId]);
    if (isDuplicate(this.remembered.get(id), now)) return true;
    this.remembered.set(id, rememberedUntil);
    return false;
  }

  add(buffered: Buffered): void {
    const { name } = buffered.message;
    this.byName.set(name, (this.byName.get(name) ?? new Set<Buffered>()).add(buffered));
  }

  remove(buffered: Buffered): void {
    this.byName.get(buffered.message.name)?.delete(buffered);
  }

  oldestFor({ name, key = '' }: Pick<Message, 'name' | 'key'>, now: number): Buffered | undefined {
    const keys = bufferedKeysFor(key);
    for (const buffered of this.byName.get(name) ?? []) {
      if (hasExpired(buffered.expiresAt, now)) this.remove(buffered);
      else if (keys.includes(buffered.message.key ?? '')) return buffered;
    }
    return undefined;
  }
}
