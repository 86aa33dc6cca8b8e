import { Handles } from '@millrace/bus';
import { notFound, ok, type Reply, type Request, subjects } from '@millrace/contracts';
import { readPolicy, RetentionRules, storePolicy } from '@millrace/erasure';
import { once, storedAnswerFor } from '@millrace/outbox';
import { Database, readIdempotencyRecords } from '@millrace/store';
import { Controller } from '@nestjs/common';
import { FeedPublisher } from '../feed/feed-publisher';
import { Eraser } from './eraser';
import { RetentionService } from './retention.service';

@Controller()
export class ErasureController {
  constructor(
    private readonly database: Database,
    private readonly eraser: Eraser,
    private readonly retention: RetentionService,
    private readonly feed: FeedPublisher,
  ) {}

  @Handles(subjects.eraseInstance)
  async erase({ caller, id, reason }: Request<'eraseInstance'>): Reply<'eraseInstance'> {
    const known = await readIdempotencyRecords(this.database, [caller]);
    const repeat = storedAnswerFor<{ erased: string[] }>(known, caller);
    if (repeat) return repeat;
    const result = (await this.eraser.erase([id], { caller, reason })).get(id);
    if (!result?.ok) return result ?? notFound('instance', id);
    const answer = await once(this.database, caller, async () => ok({ erased: result.value }));
    await this.feed.waitUntilRemoved(result.value);
    return answer;
  }

  @Handles(subjects.getRetention)
  async getRetention({ orgId }: Request<'getRetention'>): Reply<'getRetention'> {
    return ok(await readPolicy(this.database, orgId));
  }

  @Handles(subjects.setRetention)
  async setRetention({ caller, policy }: Request<'setRetention'>): Reply<'setRetention'> {
    const rules = RetentionRules.read(policy);
    if (!rules.ok) return rules;
    await storePolicy(this.database, caller, policy);
    this.retention.wake();
    return ok(policy);
  }
}
