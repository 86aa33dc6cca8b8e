import { hash, timingSafeEqual } from 'node:crypto';
import { Bus } from '@millrace/bus';
import { type api, ok, refuse, type Result, subjects } from '@millrace/contracts';
import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { GatewaySettings } from '../gateway-settings';

export const ANONYMOUS: api.Identity = { actor: 'anonymous', role: 'admin', org_id: null };
const ADMIN: api.Identity = { actor: 'admin', role: 'admin', org_id: null };

/** A key is long and random, so a fast hash protects it as well as a slow one would. */
export function hashKey(secret: string): string {
  return hash('sha256', secret, 'base64url');
}

/** Basic is for Camunda's tools: the password is the key. */
export function secretIn(authorization = ''): string | undefined {
  const [, scheme = '', credentials = ''] = /^(\w+) +(.+)$/.exec(authorization) ?? [];
  if (scheme.toLowerCase() === 'bearer') return credentials;
  if (scheme.toLowerCase() !== 'basic') return undefined;
  const pair = Buffer.from(credentials, 'base64').toString();
  return pair.slice(pair.indexOf(':') + 1);
}

@Injectable()
export class Identities {
  private readonly adminHash?: Buffer;
  /** A revocation clears it at once. If that hint is lost, the key lives a second longer. */
  private readonly known = new LRUCache<string, api.Identity>({ max: 10_000, ttl: 1000 });

  constructor(
    private readonly bus: Bus,
    { adminKey }: GatewaySettings,
  ) {
    if (adminKey) this.adminHash = Buffer.from(hashKey(adminKey));
    bus.onNotification(({ revokedKey }) => revokedKey && this.forget());
  }

  forget(): void {
    this.known.clear();
  }

  async identify(authorization?: string): Promise<Result<api.Identity>> {
    const secret = secretIn(authorization);
    if (!secret) {
      return refuse(
        'unauthenticated',
        'KEY_REQUIRED',
        'Send a key as "Authorization: Bearer KEY".',
      );
    }
    const digest = hashKey(secret);
    if (this.adminHash && timingSafeEqual(this.adminHash, Buffer.from(digest))) return ok(ADMIN);

    const known = this.known.get(digest);
    if (known) return ok(known);
    const key = await this.bus.call(subjects.findKey, { hash: digest });
    if (!key.ok) return key;
    const identity = {
      actor: `key:${key.value.id}`,
      role: key.value.role,
      org_id: key.value.org_id,
    };
    this.known.set(digest, identity);
    return ok(identity);
  }
}
