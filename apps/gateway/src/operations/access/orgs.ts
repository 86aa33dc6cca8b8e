import type { Bus } from '@millrace/bus';
import { api, ok, orgNotFound, type Result, subjects } from '@millrace/contracts';
import { LRUCache } from 'lru-cache';

/** The org that a request acts in: the one that it names, else its key's, else the default one. */
export function chooseOrg(identity: api.Identity, namedOrg: string | undefined): string {
  return namedOrg ?? identity.org_id ?? 'default';
}

export class Orgs {
  /**
   * Cached for only a second, because an org may be gone after a restore. It holds promises, so
   * that concurrent requests share one look-up.
   */
  private readonly existing = new LRUCache<string, Promise<Result<unknown>>>({
    max: 10_000,
    ttl: 1000,
  });

  constructor(private readonly bus: Bus) {}

  /** An org that the key may not use is refused in the same way as one that does not exist. */
  checkAccess(identity: api.Identity, orgId: string): Promise<Result<unknown>> {
    if ((identity.org_id ?? orgId) !== orgId || !api.orgId.safeParse(orgId).success) {
      return Promise.resolve(orgNotFound(orgId));
    }
    return this.existing.get(orgId) ?? this.lookUp(orgId);
  }

  private lookUp(orgId: string): Promise<Result<unknown>> {
    const found = this.bus.call(subjects.getOrg, { orgId }).then((org) => {
      if (org.ok) return ok(null);
      this.existing.delete(orgId);
      return org;
    });
    this.existing.set(orgId, found);
    return found;
  }
}
