import { only } from '@millrace/bus';
import { ProcessCatalog } from '@millrace/catalog';
import { type api, notFound, ok, type Result } from '@millrace/contracts';
import { toIncidentResponse } from '@millrace/event-store';
import {
  cursorAfter,
  Database,
  entities,
  findPage,
  findProcessKeys,
  findTask,
  type JobRow,
  mapPage,
  ofStream,
  rowSizes,
  type Search,
  type TaskRow,
  type WaitRow,
} from '@millrace/store';
import { Injectable } from '@nestjs/common';
import { ListedBatches } from './listed-batches';
import { WorkDescriber } from './work-describer';
import { type WorkContext, toJobResponse, toTaskResponse } from './work-responses';

const OF_INSTANCE = ofStream('row.id', 'CAST(:instance AS text)');
const OF_MEMBER = `(${OF_INSTANCE} OR row.member_ids @> to_jsonb(CAST(:instance AS text)))`;
const OF_GROUP = 'row.candidate_groups @> to_jsonb(CAST(:group AS text))';

function searchFor(
  orgId: string,
  filter: api.WaitFilter,
  ofInstance: string,
): Required<Pick<Search<WaitRow>, 'equal' | 'where'>> {
  const { instance_id: instance, definition_id, element_id } = filter;
  return {
    equal: { org_id: orgId, definition_id, element_id },
    where: instance === undefined ? [] : [[ofInstance, { instance }]],
  };
}

/** Lists the open jobs, user tasks and incidents. */
@Injectable()
export class WorkLists {
  constructor(
    private readonly database: Database,
    private readonly catalog: ProcessCatalog,
    private readonly describer: WorkDescriber,
  ) {}

  async jobs(orgId: string, filter: api.JobFilter): Promise<Result<api.List<api.Job>>> {
    const { equal, where } = searchFor(orgId, filter, OF_MEMBER);
    const search = { equal: { ...equal, topic: filter.topic }, where, sizeOf: rowSizes.jobs };
    return this.toListResponse(
      await findPage(this.database, entities.jobs, search, filter),
      orgId,
      filter,
      toJobResponse,
    );
  }

  async tasks(orgId: string, filter: api.TaskFilter): Promise<Result<api.List<api.Task>>> {
    const { equal, where } = searchFor(orgId, filter, OF_MEMBER);
    if (filter.candidate_group !== undefined) {
      where.push([OF_GROUP, { group: filter.candidate_group }]);
    }
    const search = {
      equal: { ...equal, assignee: filter.assignee },
      where,
      sizeOf: rowSizes.tasks,
    };
    return this.toListResponse(
      await findPage(this.database, entities.tasks, search, filter),
      orgId,
      filter,
      toTaskResponse,
    );
  }

  async task(orgId: string, id: string): Promise<Result<api.TaskDetail>> {
    const row = await findTask(this.database, orgId, id);
    if (!row) return notFound('task', id);
    const described = only(await this.describer.describe({ orgId, actor: 'reader' }, [row]));
    if (!described.ok) return described;
    const { definition } = await this.catalog.get(row.definition_id);
    const { batch, variables } = described.value;
    return ok({ ...toTaskResponse(row, { processKey: definition.key, batch }), variables });
  }

  async incidents(orgId: string, filter: api.WaitFilter): Promise<Result<api.List<api.Incident>>> {
    const search = { ...searchFor(orgId, filter, OF_INSTANCE), sizeOf: rowSizes.incidents };
    return mapPage(
      await findPage(this.database, entities.incidents, search, filter),
      toIncidentResponse,
    );
  }

  private async toListResponse<Row extends JobRow | TaskRow, Item>(
    page: Result<api.List<Row>>,
    orgId: string,
    filter: api.WaitFilter,
    toResponse: (row: Row, context: WorkContext) => Item,
  ): Promise<Result<api.List<Item>>> {
    if (!page.ok) return page;
    const listed = new ListedBatches(this.database, this.describer, orgId);
    const rows = await listed.describe(page.value.items);
    const keys = await findProcessKeys(this.database, rows);
    const items = rows.map((row) =>
      toResponse(row, {
        processKey: keys.get(row.definition_id) ?? '',
        instanceId: filter.instance_id,
        batch: listed.batches.get(row.id),
      }),
    );
    const last = rows.length < page.value.items.length ? rows.at(-1) : undefined;
    const next_cursor = last ? cursorAfter(last) : page.value.next_cursor;
    return ok({ ...page.value, items, next_cursor });
  }
}
