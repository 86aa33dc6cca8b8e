import { Bus, Handles } from '@millrace/bus';
import {
  type api,
  notFound,
  ok,
  refuse,
  type Reply,
  type Request,
  subjects,
} from '@millrace/contracts';
import { once } from '@millrace/outbox';
import { isoTime, newId } from '@millrace/platform';
import {
  Database,
  deleteKey,
  entities,
  findKey,
  findPage,
  insertKey,
  type KeyRow,
  mapPage,
} from '@millrace/store';
import { Controller } from '@nestjs/common';

/** This service receives only hashes: a key's secret never leaves the gateway. */
@Controller()
export class KeysController {
  constructor(
    private readonly database: Database,
    private readonly bus: Bus,
  ) {}

  @Handles(subjects.createKey)
  create(request: Request<'createKey'>): Reply<'createKey'> {
    const { caller, role, name = null, hash, sealed } = request;
    return once(this.database, caller, async (sql) => {
      const key = { id: newId(), org_id: caller.orgId, role, name, hash, created_at: Date.now() };
      await insertKey(sql, key);
      return ok({ ...toKeyResponse(key), sealed });
    });
  }

  @Handles(subjects.findKey)
  async find({ hash }: Request<'findKey'>): Reply<'findKey'> {
    const key = await findKey(this.database, hash);
    if (key) return ok(toKeyResponse(key));
    return refuse('unauthenticated', 'INVALID_KEY', 'This key is unknown, or has been revoked.');
  }

  @Handles(subjects.listKeys)
  async list({ orgId, page }: Request<'listKeys'>): Reply<'listKeys'> {
    return mapPage(
      await findPage(this.database, entities.keys, { equal: { org_id: orgId } }, page),
      toKeyResponse,
    );
  }

  @Handles(subjects.deleteKey)
  async delete({ orgId, id }: Request<'deleteKey'>): Reply<'deleteKey'> {
    if (!(await deleteKey(this.database, orgId, id))) return notFound('key', id);
    this.bus.notify({ revokedKey: id });
    return ok(null);
  }
}

function toKeyResponse({ id, org_id, role, name, created_at }: Omit<KeyRow, 'seq'>): api.ApiKey {
  return { id, org_id, role, name, created_at: isoTime(created_at) };
}
