import { createHmac, randomBytes } from 'node:crypto';
import { type Caller, subjects } from '@millrace/contracts';
import { hashKey } from '../access/identities';
import type { Context, Handlers } from '../operation';

const SECRET_BYTES = 32;

export const keyHandlers = {
  createKey: async (call, { services }) => {
    const secret = randomBytes(SECRET_BYTES);
    const pad = encryptionPadOf(call);
    const { sealed, ...key } = await services.call(subjects.createKey, {
      caller: scopedToActor(call.caller),
      role: call.body.role,
      name: call.body.name,
      hash: hashKey(formatKey(secret)),
      sealed: xor(secret, pad).toString('base64url'),
    });
    return { ...key, key: formatKey(xor(Buffer.from(sealed, 'base64url'), pad)) };
  },

  listKeys: ({ orgId, query }, { services }) =>
    services.call(subjects.listKeys, { orgId, page: query }),

  listKeyNames: async ({ orgId, query }, { services }) => {
    const keys = await services.call(subjects.listKeys, { orgId, page: query });
    return { ...keys, items: keys.items.map(({ id, name }) => ({ id, name })) };
  },

  deleteKey: async ({ orgId, id }, { services, identities }) => {
    await services.call(subjects.deleteKey, { orgId, id });
    identities.clearCache();
  },
} satisfies Partial<Handlers>;

/** Another admin could not decrypt the first response, so their repeat creates another key. */
function scopedToActor(caller: Caller): Caller {
  if (!caller.once) return caller;
  return { ...caller, once: { ...caller.once, id: caller.once.id + caller.actor } };
}

function formatKey(secret: Buffer): string {
  return `mr_${secret.toString('base64url')}`;
}

/**
 * A repeated request must get the same key, but the key must not be stored. So the idempotency record
 * holds it encrypted with what only that request has: its credentials and its idempotency key.
 */
function encryptionPadOf({ orgId, idempotencyKey, request }: Context): Buffer {
  if (!idempotencyKey) return randomBytes(SECRET_BYTES);
  return createHmac('sha256', request.authorization ?? '')
    .update(`${orgId} ${idempotencyKey}`)
    .digest();
}

function xor(left: Buffer, right: Buffer): Buffer {
  return Buffer.from(left.map((byte, index) => byte ^ (right[index] ?? 0)));
}
