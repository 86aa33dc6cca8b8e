import { Bus, sendOrders } from '@millrace/bus';
import type { InstanceOrder, Notice } from '@millrace/contracts';
import { beginningOf, deliveryOf } from '@millrace/correlation';
import { type Courier, newId, type Parcel } from '@millrace/service';
import { type Addressee, Database, findNotice, isPassing } from '@millrace/store';
import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';

/** Each recipient's command holds the variables, so large ones go to fewer at a time. */
const BYTES_AT_ONCE = 4 * 1024 * 1024;

interface Loaded {
  notice: Notice;
  recipients: number;
  bytes: number;
}

@Injectable()
export class NoticeCourier implements Courier<Addressee> {
  private readonly notices = new LRUCache<string, Loaded>({
    max: 1000,
    maxSize: 64 * 1024 * 1024,
    sizeCalculation: (loaded) => loaded.bytes,
  });

  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
  ) {}

  convoyOf(content: Addressee): string {
    return content.to;
  }

  async deliver(parcels: Parcel<Addressee>[]): Promise<boolean[]> {
    const taken: boolean[] = [];
    let orders: InstanceOrder[] = [];
    let bytes = 0;
    for (const [index, parcel] of parcels.entries()) {
      const loaded = await this.load(parcel.content.noticeId);
      orders.push(orderFor(parcel, loaded));
      bytes += loaded.bytes;
      if (bytes < BYTES_AT_ONCE && index < parcels.length - 1) continue;

      const answers = await sendOrders(this.bus, orders);
      taken.push(...answers.map((answer) => !isPassing(answer)));
      // What is left may be behind one that was not taken.
      if (answers.some(isPassing)) break;
      orders = [];
      bytes = 0;
    }
    return taken;
  }

  private async load(id: string): Promise<Loaded> {
    const cached = this.notices.get(id);
    if (cached) return cached;
    const stored = await findNotice(this.database, id);
    if (!stored) throw new Error(`The notice ${id} is gone: another replica has delivered it`);
    const { content, recipients } = stored;
    const loaded = { notice: JSON.parse(content) as Notice, recipients, bytes: content.length };
    this.notices.set(id, loaded);
    return loaded;
  }
}

function orderFor(
  { caller, content }: Parcel<Addressee>,
  { notice, recipients }: Loaded,
): InstanceOrder {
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
