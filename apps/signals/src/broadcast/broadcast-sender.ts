import { Bus, sendCommands } from '@millrace/bus';
import { memoryLimits, parsedSizeOf } from '@millrace/capacity';
import type { Broadcast, InstanceEnvelope } from '@millrace/contracts';
import { broadcastStartParameters, deliveryOf } from '@millrace/correlation';
import { isTransient, type MessageSender, type OutboxMessage } from '@millrace/outbox';
import { newId } from '@millrace/platform';
import { type BroadcastRecipient, Database, findBroadcast } from '@millrace/store';
import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';

/** Each recipient's command holds a copy of the variables, so a batch is limited in bytes. */
const BYTES_AT_ONCE = memoryLimits.page / 4;

interface Loaded {
  broadcast: Broadcast;
  recipients: number;
  bytes: number;
}

@Injectable()
export class BroadcastSender implements MessageSender<BroadcastRecipient> {
  private readonly broadcasts = new LRUCache<string, Loaded>({
    max: 1000,
    maxSize: memoryLimits.smallCache,
    sizeCalculation: (loaded) => loaded.bytes,
  });

  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
  ) {
    bus.onNotification(({ erased }) => erased && this.broadcasts.clear());
  }

  groupOf(content: BroadcastRecipient): string {
    return content.to;
  }

  async deliver(messages: OutboxMessage<BroadcastRecipient>[]): Promise<boolean[]> {
    const delivered = new Set<OutboxMessage<BroadcastRecipient>>();
    // After a failed delivery, later messages with the same ordering key must wait. Others
    // continue.
    const blocked = new Set<string>();
    let batch: { message: OutboxMessage<BroadcastRecipient>; envelope: InstanceEnvelope }[] = [];
    let bytes = 0;
    const send = async (): Promise<void> => {
      const answers = await sendCommands(
        this.bus,
        batch.map(({ envelope }) => envelope),
      );
      batch.forEach(({ message }, index) => {
        const answer = answers[index];
        if (answer && !isTransient(answer)) delivered.add(message);
        else blocked.add(message.orderingKey);
      });
      batch = [];
      bytes = 0;
    };

    for (const message of messages) {
      const loaded = blocked.has(message.orderingKey)
        ? undefined
        : await this.load(message.content.noticeId);
      if (!loaded) {
        blocked.add(message.orderingKey);
        continue;
      }
      batch.push({ message, envelope: envelopeFor(message, loaded) });
      bytes += loaded.bytes;
      if (bytes >= BYTES_AT_ONCE) await send();
    }
    await send();
    return messages.map((message) => delivered.has(message));
  }

  /** Undefined if it is gone, because another replica has delivered it in the meantime. */
  private async load(id: string): Promise<Loaded | undefined> {
    const cached = this.broadcasts.get(id);
    if (cached) return cached;
    const stored = await findBroadcast(this.database, id);
    if (!stored) return undefined;
    const { content, recipients } = stored;
    const broadcast = JSON.parse(content) as Broadcast;
    const loaded = { broadcast, recipients, bytes: parsedSizeOf(content) };
    this.broadcasts.set(id, loaded);
    return loaded;
  }
}

function envelopeFor(
  { caller, content }: OutboxMessage<BroadcastRecipient>,
  { broadcast, recipients }: Loaded,
): InstanceEnvelope {
  if (content.to === 'subscriber') {
    return {
      caller,
      streamId: content.instanceId,
      command: deliveryOf(broadcast, recipients, content.subscriptionIds),
    };
  }
  const process = { definitionId: content.definitionId };
  const beginning = broadcastStartParameters(broadcast, recipients, content.elementId);
  return { caller, streamId: newId(), command: { type: 'startProcess', process, beginning } };
}
