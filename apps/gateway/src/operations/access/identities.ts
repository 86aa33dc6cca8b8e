import { hash, timingSafeEqual } from 'node:crypto';
import type { Bus } from '@millrace/bus';
import { type api, ok, refuse, type Result, subjects } from '@millrace/contracts';
import { LRUCache } from 'lru-cache';

export const ANONYMOUS: api.Identity = { actor: 'anonymous', role: 'admin', org_id: null };
const ADMIN: api.Identity = { actor: 'admin', role: 'admin', org_id: null };

/** A key is long and random, so a fast hash protects it as well as a slow one would. */
export function hashKey(secret: string): string {
  return hash('sha256', secret, 'base64url');
}

/** Camunda's tools use Basic authentication, with the key as the password. */
function secretIn(authorization = ''): string | undefined {
  const [, scheme = '', credentials = ''] = /^(\w+) +(.+)$/.exec(authorization) ?? [];
  if (scheme.toLowerCase() === 'bearer') return credentials;
  if (scheme.toLowerCase() !== 'basic') return undefined;
  const pair = Buffer.from(credentials, 'base64').toString();
  return pair.slice(pair.indexOf(':') + 1);
}

/** Finds out whose key a request carries. */
export class Identities {
  private readonly adminHash?: Buffer;
  /** A revocation clears this cache. If its notification is lost, the key works for one more second. */
  private readonly cache = new LRUCache<string, api.Identity>({ max: 10_000, ttl: 1000 });

  constructor(
    private readonly bus: Bus,
    adminKey: string | undefined,
  ) {
    if (adminKey) this.adminHash = Buffer.from(hashKey(adminKey));
    bus.onNotification(({ revokedKey }) => revokedKey && this.clearCache());
  }

  clearCache(): void {
    this.cache.clear();
  }

  async identify(authorization?: string): Promise<Result<api.Identity>> {
    if (!this.adminHash) return ok(ANONYMOUS);
    const secret = secretIn(authorization);
    if (!secret) {
      return refuse(
        'unauthenticated',
        'KEY_REQUIRED',
        'Send a key as "Authorization: Bearer KEY".',
      );
    }
    const digest = hashKey(secret);
    if (timingSafeEqual(this.adminHash, Buffer.from(digest))) return ok(ADMIN);

    const cached = this.cache.get(digest);
    if (cached) return ok(cached);
    const key = await this.bus.call(subjects.findKey, { hash: digest });
    if (!key.ok) return key;
    const identity = {
      actor: `key:${key.value.id}`,
      role: key.value.role,
      org_id: key.value.org_id,
    };
    this.cache.set(digest, identity);
    return ok(identity);
  }
}
