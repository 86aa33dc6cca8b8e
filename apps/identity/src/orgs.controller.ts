import { Handles } from '@millrace/bus';
import {
  type api,
  ok,
  orgNotFound,
  refuse,
  type Reply,
  type Request,
  subjects,
} from '@millrace/contracts';
import { once } from '@millrace/outbox';
import { isoTime } from '@millrace/platform';
import {
  Clocks,
  Database,
  entities,
  findOrg,
  findPage,
  insertOrg,
  type OrgRow,
  type Sql,
} from '@millrace/store';
import { Controller } from '@nestjs/common';

@Controller()
export class OrgsController {
  constructor(
    private readonly database: Database,
    private readonly clocks: Clocks,
  ) {}

  @Handles(subjects.createOrg)
  create({ caller, id, name, clock }: Request<'createOrg'>): Reply<'createOrg'> {
    return once(this.database, caller, async (sql) => {
      const org = await insertOrg(sql, { id, name, clock_start: clock ?? null });
      if (org) return ok(await this.toResponse(org, sql));
      return refuse(
        'conflict',
        'ORG_EXISTS',
        `There is an org "${id}" already. Choose another id.`,
      );
    });
  }

  @Handles(subjects.getOrg)
  async get({ orgId }: Request<'getOrg'>): Reply<'getOrg'> {
    const org = await findOrg(this.database, orgId);
    return org ? ok(await this.toResponse(org)) : orgNotFound(orgId);
  }

  @Handles(subjects.listOrgs)
  async list({ only, page }: Request<'listOrgs'>): Reply<'listOrgs'> {
    const found = await findPage(this.database, entities.orgs, { equal: { id: only } }, page);
    if (!found.ok) return found;
    const items: api.Org[] = [];
    for (const org of found.value.items) items.push(await this.toResponse(org));
    return ok({ ...found.value, items });
  }

  private async toResponse({ id, name, clock_start }: OrgRow, sql?: Sql): Promise<api.Org> {
    const sandbox = clock_start !== null;
    return { id, name, sandbox, clock: sandbox ? isoTime(await this.clocks.now(id, sql)) : null };
  }
}
