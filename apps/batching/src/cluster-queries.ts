import { only } from '@millrace/bus';
import { type api, notFound, ok, type Result, streamOf } from '@millrace/contracts';
import { isoTime } from '@millrace/platform';
import {
  type ClusterRow,
  Database,
  entities,
  findCluster,
  findMembers,
  findPage,
} from '@millrace/store';
import { Injectable } from '@nestjs/common';

/** The memory that one member's row takes while the response is built. */
const MEMBER_BYTES = 200;

@Injectable()
export class ClusterQueries {
  constructor(private readonly database: Database) {}

  /** Terminated clusters are listed only if the filter asks for that state. */
  async list(orgId: string, filter: api.ClusterFilter): Promise<Result<api.List<api.Cluster>>> {
    const equal = { org_id: orgId, element_id: filter.element_id, state: filter.state };
    const where: [string, object][] = filter.state ? [] : [["row.state <> 'terminated'", {}]];
    const search = { equal, where, sizeOf: `row.size::bigint * ${MEMBER_BYTES}` };
    const page = await findPage(this.database, entities.clusters, search, filter);
    return page.ok ? ok({ ...page.value, items: await this.toResponses(page.value.items) }) : page;
  }

  async get(orgId: string, id: string): Promise<Result<api.Cluster>> {
    const row = await findCluster(this.database, orgId, id);
    return row ? ok(only(await this.toResponses([row]))) : notFound('batch', id);
  }

  private async toResponses(rows: ClusterRow[]): Promise<api.Cluster[]> {
    const instanceIds = new Map(rows.map(({ id }): [string, string[]] => [id, []]));
    for (const member of await findMembers(this.database, [...instanceIds.keys()])) {
      instanceIds.get(member.cluster_id)?.push(streamOf(member.id));
    }
    return rows.map(({ id, definition_id, element_id, state, size, activates_at }) => ({
      id,
      definition_id,
      element_id,
      state,
      size,
      instance_ids: instanceIds.get(id) ?? [],
      activates_at: isoTime(activates_at),
    }));
  }
}
