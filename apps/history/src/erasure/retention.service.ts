import { Bus } from '@millrace/bus';
import { TimeSlice } from '@millrace/capacity';
import {
  findExpired,
  finishErasures,
  forgetOldTombstones,
  listPolicies,
  readPolicy,
  RETENTION_ACTOR,
  RetentionRules,
} from '@millrace/erasure';
import { logFailure, Loop, Telemetry } from '@millrace/platform';
import { Clocks, Database, isOutage } from '@millrace/store';
import { Injectable } from '@nestjs/common';
import { FeedPublisher } from '../feed/feed-publisher';
import { ownsKey } from '../ownership';
import { Eraser } from './eraser';

const PAUSE_MS = 2000;
const WITHOUT_POLICY_MS = 10_000;
/** An org's turn ends after the batch in which this time runs out. */
const TURN_MS = 500;
/** Looking for expired instances takes at most this share of the time. */
const SEARCH_SHARE = 0.05;

interface Sweep {
  policy: string;
  pages: AsyncGenerator<string[]>;
  searchMs: number;
}

/** Erases the instances whose retention period is over. The orgs take turns. */
@Injectable()
export class RetentionService extends Loop {
  private readonly sweeps = new Map<string, Sweep>();
  private readonly nextSweepAt = new Map<string, number>();
  private nextHousekeepingAt = Date.now() + WITHOUT_POLICY_MS;

  constructor(
    private readonly database: Database,
    private readonly clocks: Clocks,
    private readonly bus: Bus,
    private readonly eraser: Eraser,
    private readonly feed: FeedPublisher,
    private readonly telemetry: Telemetry,
  ) {
    super('Retention', telemetry.log, () => this.round());
  }

  private async round(): Promise<number> {
    await this.keepHouse();
    const orgIds = (await listPolicies(this.database)).filter((id) => ownsKey(this.bus, id));
    for (const id of this.sweeps.keys()) if (!orgIds.includes(id)) this.sweeps.delete(id);
    for (const orgId of orgIds) {
      if (Date.now() < (this.nextSweepAt.get(orgId) ?? 0)) continue;
      await this.takeTurn(orgId).catch((error: unknown) => {
        this.sweeps.delete(orgId);
        if (isOutage(error)) throw error;
        logFailure(this.telemetry.log.child({ orgId }), error, 'Retention failed for an org');
      });
    }
    if (this.sweeps.size > 0) return 0;
    return orgIds.length > 0 ? PAUSE_MS : WITHOUT_POLICY_MS;
  }

  /** The policy is read for each batch, so a corrected one stops a sweep at once. */
  private async takeTurn(orgId: string): Promise<void> {
    for (const turn = new TimeSlice(TURN_MS); !turn.isOver; this.noteProgress()) {
      const policy = await readPolicy(this.database, orgId);
      const rules = RetentionRules.read(policy);
      if (!rules.ok) throw new Error(rules.problem.message);
      const now = await this.clocks.now(orgId);
      let sweep = this.sweeps.get(orgId);
      if (sweep?.policy !== JSON.stringify(policy)) {
        const pages = findExpired(this.database, orgId, rules.value, now);
        this.sweeps.set(orgId, (sweep = { policy: JSON.stringify(policy), pages, searchMs: 0 }));
      }
      const began = performance.now();
      const page = await sweep.pages.next();
      if (page.done) return this.endSweep(orgId, sweep);
      if (page.value.length === 0) sweep.searchMs += performance.now() - began;
      else await this.erase(orgId, page.value, rules.value, now);
    }
  }

  private endSweep(orgId: string, { searchMs }: Sweep): void {
    this.sweeps.delete(orgId);
    const pauseMs = searchMs / SEARCH_SHARE;
    if (pauseMs > PAUSE_MS) this.nextSweepAt.set(orgId, Date.now() + pauseMs);
    else this.nextSweepAt.delete(orgId);
  }

  private async erase(
    orgId: string,
    ids: string[],
    rules: RetentionRules,
    now: number,
  ): Promise<void> {
    await this.eraser.eraseEach(ids, {
      caller: { orgId, actor: RETENTION_ACTOR },
      isFollowed: (relative) => rules.goesWithCaller(relative, now),
      triesOnce: true,
      onProgress: () => this.noteProgress(),
    });
  }

  private async keepHouse(): Promise<void> {
    if (Date.now() < this.nextHousekeepingAt || !ownsKey(this.bus, 'tombstones')) return;
    await finishErasures(this.database);
    while (await forgetOldTombstones(this.database, this.feed.isPublishing)) this.noteProgress();
    this.nextHousekeepingAt = Date.now() + PAUSE_MS;
  }
}
