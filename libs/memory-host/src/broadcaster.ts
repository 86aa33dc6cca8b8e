import type { Broadcast, Json, Result, StartParameters, Target } from '@millrace/contracts';
import * as rules from '@millrace/correlation';
import type { Instances } from './instances';
import type { Repository } from './repository';
import type { StartEvents } from './start-events';
import type { Subscriptions } from './subscriptions';

interface Parts {
  instances: Instances;
  repository: Repository;
  startEvents: StartEvents;
  subscriptions: Subscriptions;
}

/** Performs the look-ups and deliveries for the rules on broadcasts in libs/correlation. */
export class Broadcaster {
  private readonly records = new Map<string, Json>();
  /** The digests of the mails that have had a recipient. */
  private readonly mails = new Set<string>();

  constructor(private readonly parts: Parts) {}

  /** Gives the number of recipients. */
  broadcast(reported: Broadcast): number {
    const { instances, startEvents, subscriptions } = this.parts;
    const digest = reported.topic === 'email' ? reported.digest : undefined;
    if (digest && this.mails.has(digest)) return 0;
    const broadcast = this.rememberRecord(reported);
    const audience = rules.audienceOf(broadcast);
    const subscriptionIds = audience.waiting ? subscriptions.select(audience.waiting) : [];
    const waiting = rules.groupByRecipient(subscriptionIds, audience);
    const starts = audience.starts ? startEvents.select(audience.starts) : [];
    const recipients = waiting.size + starts.length;
    if (digest && recipients > 0) this.mails.add(digest);
    // Waiting instances go first: a record's change may end one, which allows a new one to start.
    for (const [instanceId, ids] of waiting) {
      instances.execute(instanceId, rules.deliveryOf(broadcast, recipients, ids));
    }
    for (const event of starts) {
      this.start(event, rules.broadcastStartParameters(broadcast, recipients, event.elementId));
    }
    return recipients;
  }

  /** The data of a record's last report. */
  findRecord(target: Target): Json | undefined {
    return this.records.get(keyOf(target));
  }

  private start(
    { definitionId }: rules.StartEventRef,
    parameters: StartParameters,
  ): Result<string> {
    return this.parts.instances.start(this.parts.repository.definition(definitionId), parameters);
  }

  private rememberRecord(broadcast: Broadcast): Broadcast {
    if (broadcast.topic !== 'record') return broadcast;
    const key = keyOf(broadcast.target);
    const last = this.records.get(key) ?? null;
    this.records.set(key, rules.reportedDataOf(broadcast));
    return rules.withPrevious(broadcast, last);
  }
}

function keyOf({ type, id }: Target): string {
  return JSON.stringify([type, id]);
}
