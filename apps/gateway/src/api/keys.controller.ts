import { createHmac, randomBytes } from 'node:crypto';
import { type api, subjects } from '@millrace/contracts';
import { Controller } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { hashKey, Identities } from '../access/identities';
import { type Call, Input, Serves } from '../http/call';
import { Services } from '../services';

const SECRET_BYTES = 32;

@Controller()
export class KeysController {
  constructor(
    private readonly services: Services,
    private readonly identities: Identities,
  ) {}

  @Serves('createKey')
  async create(
    @Input() { caller, body, request }: Call<'createKey'>,
  ): Promise<api.ApiKey & { key: string }> {
    const secret = randomBytes(SECRET_BYTES);
    const pad = padFor(request, caller.orgId);
    const wanted = {
      // A repeat by another admin could not open the first answer.
      caller: caller.once
        ? { ...caller, once: { ...caller.once, id: caller.once.id + caller.actor } }
        : caller,
      role: body.role,
      name: body.name,
      hash: hashKey(spell(secret)),
      sealed: xor(secret, pad).toString('base64url'),
    };
    const { sealed, ...key } = await this.services.ask(subjects.createKey, wanted);
    return { ...key, key: spell(xor(Buffer.from(sealed, 'base64url'), pad)) };
  }

  @Serves('listKeys')
  list(@Input() { orgId, query }: Call<'listKeys'>): Promise<api.List<api.ApiKey>> {
    return this.services.ask(subjects.listKeys, { orgId, page: query });
  }

  @Serves('deleteKey')
  async delete(@Input() { orgId, id }: Call<'deleteKey'>): Promise<void> {
    await this.services.ask(subjects.deleteKey, { orgId, id });
    this.identities.forget();
  }
}

function spell(secret: Buffer): string {
  return `mr_${secret.toString('base64url')}`;
}

/**
 * A repeated request must get the same key, which must not be stored. So the receipt holds it sealed
 * with what only that request has: its own key and its Idempotency-Key.
 */
function padFor({ headers }: FastifyRequest, orgId: string): Buffer {
  const idempotencyKey = headers['idempotency-key'];
  if (!idempotencyKey) return randomBytes(SECRET_BYTES);
  return createHmac('sha256', headers.authorization ?? '')
    .update(`${orgId} ${idempotencyKey}`)
    .digest();
}

function xor(left: Buffer, right: Buffer): Buffer {
  return Buffer.from(left.map((byte, index) => byte ^ (right[index] ?? 0)));
}
