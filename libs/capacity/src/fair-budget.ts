import { ByteBudget, type Release } from './byte-budget';

/** The rest stays free for the other orgs. */
const SHARE_OF_ONE_ORG = 2 / 3;

interface OrgShare {
  budget: ByteBudget;
  /** The number of reservations that are held or waiting. At zero, the org's entry is removed. */
  users: number;
}

export interface WaitLimits {
  /** How long to wait while the org has used up its own share. */
  forOwnOrgMs: number;
  /** How long to wait, after that, while other orgs hold the room. */
  forOthersMs: number;
}

/** A `ByteBudget` of which no single org can take everything. */
export class FairBudget {
  private readonly total: ByteBudget;
  private readonly shares = new Map<string, OrgShare>();

  constructor(private readonly capacity: number) {
    this.total = new ByteBudget(capacity);
  }

  get reserved(): number {
    return this.total.reserved;
  }

  /** Undefined if there is no room now. */
  tryReserve(orgId: string, bytes: number): Release | undefined {
    const own = this.enter(orgId).tryReserve(bytes);
    return this.combine(orgId, own, own && this.total.tryReserve(bytes));
  }

  /** Undefined if there is no room in time. */
  async reserve(orgId: string, bytes: number, limits: WaitLimits): Promise<Release | undefined> {
    const own = await this.enter(orgId).reserve(bytes, limits.forOwnOrgMs);
    return this.combine(orgId, own, own && (await this.total.reserve(bytes, limits.forOthersMs)));
  }

  /**
   * For bytes that are already in memory and cannot be refused. They count against later
   * reservations.
   */
  reserveAnyway(orgId: string, bytes: number): Release {
    const own = this.enter(orgId).reserveAnyway(bytes);
    return this.releaseOf(orgId, [own, this.total.reserveAnyway(bytes)]);
  }

  private enter(orgId: string): ByteBudget {
    const share = this.shares.get(orgId) ?? {
      budget: new ByteBudget(this.capacity * SHARE_OF_ONE_ORG),
      users: 0,
    };
    share.users++;
    this.shares.set(orgId, share);
    return share.budget;
  }

  private combine(orgId: string, own?: Release, total?: Release): Release | undefined {
    const release = this.releaseOf(orgId, [total, own]);
    if (total) return release;
    release();
    return undefined;
  }

  private releaseOf(orgId: string, parts: (Release | undefined)[]): Release {
    let isHeld = true;
    return () => {
      if (!isHeld) return;
      isHeld = false;
      for (const release of parts) release?.();
      const share = this.shares.get(orgId);
      if (share && --share.users === 0) this.shares.delete(orgId);
    };
  }
}
