import { Bus, sendCommands } from '@millrace/bus';
import { memoryLimits, parsedSizeOf } from '@millrace/capacity';
import type { Broadcast, InstanceEnvelope } from '@millrace/contracts';
import { beginningOf, deliveryOf } from '@millrace/correlation';
import { isTransient, type MessageSender, type OutboxMessage } from '@millrace/outbox';
import { newId } from '@millrace/platform';
import { type BroadcastRecipient, Database, findBroadcast } from '@millrace/store';
import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';

/** Each recipient's command holds the variables, so large ones go to fewer at a time. */
const BYTES_AT_ONCE = memoryLimits.page / 4;

interface Loaded {
  notice: Broadcast;
  recipients: number;
  bytes: number;
}

@Injectable()
export class BroadcastSender implements MessageSender<BroadcastRecipient> {
  private readonly notices = new LRUCache<string, Loaded>({
    max: 1000,
    maxSize: memoryLimits.smallCache,
    sizeCalculation: (loaded) => loaded.bytes,
  });

  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
  ) {}

  groupOf(content: BroadcastRecipient): string {
    return content.to;
  }

  async deliver(parcels: OutboxMessage<BroadcastRecipient>[]): Promise<boolean[]> {
    const taken = new Set<OutboxMessage<BroadcastRecipient>>();
    // What is behind a parcel that was not taken must wait for it. The other lanes go on.
    const blocked = new Set<string>();
    let share: { parcel: OutboxMessage<BroadcastRecipient>; order: InstanceEnvelope }[] = [];
    let bytes = 0;
    const send = async (): Promise<void> => {
      const answers = await sendCommands(
        this.bus,
        share.map(({ order }) => order),
      );
      share.forEach(({ parcel }, index) => {
        const answer = answers[index];
        if (answer && !isTransient(answer)) taken.add(parcel);
        else blocked.add(parcel.orderingKey);
      });
      share = [];
      bytes = 0;
    };

    for (const parcel of parcels) {
      const loaded = blocked.has(parcel.orderingKey)
        ? undefined
        : await this.load(parcel.content.noticeId);
      if (!loaded) {
        blocked.add(parcel.orderingKey);
        continue;
      }
      share.push({ parcel, order: orderFor(parcel, loaded) });
      bytes += loaded.bytes;
      if (bytes >= BYTES_AT_ONCE) await send();
    }
    await send();
    return parcels.map((parcel) => taken.has(parcel));
  }

  /** Undefined if it is gone, because another replica has delivered it in the meantime. */
  private async load(id: string): Promise<Loaded | undefined> {
    const cached = this.notices.get(id);
    if (cached) return cached;
    const stored = await findBroadcast(this.database, id);
    if (!stored) return undefined;
    const { content, recipients } = stored;
    const notice = JSON.parse(content) as Broadcast;
    const loaded = { notice, recipients, bytes: parsedSizeOf(content) };
    this.notices.set(id, loaded);
    return loaded;
  }
}

function orderFor(
  { caller, content }: OutboxMessage<BroadcastRecipient>,
  { notice, recipients }: Loaded,
): InstanceEnvelope {
  if (content.to === 'subscriber') {
    return {
      caller,
      streamId: content.instanceId,
      command: deliveryOf(notice, recipients, content.subscriptionIds),
    };
  }
  const process = { definitionId: content.definitionId };
  const beginning = beginningOf(notice, recipients, content.elementId);
  return { caller, streamId: newId(), command: { type: 'startProcess', process, beginning } };
}
