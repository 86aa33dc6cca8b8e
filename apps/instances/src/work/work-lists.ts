import { only } from '@millrace/bus';
import { type api, isClusterId, notFound, ok, type Result } from '@millrace/contracts';
import {
  Database,
  entities,
  findPage,
  findTask,
  mapPage,
  ofStream,
  type Search,
  type WaitRow,
} from '@millrace/store';
import { Injectable } from '@nestjs/common';
import { ProcessCatalog } from '../deployments/process-catalog';
import { type Setting, showIncident, showJob, showTask } from './show-work';
import { WorkDescriber } from './work-describer';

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

/** What is open: jobs, user tasks and incidents. */
@Injectable()
export class WorkLists {
  constructor(
    private readonly database: Database,
    private readonly catalog: ProcessCatalog,
    private readonly describer: WorkDescriber,
  ) {}

  async jobs(orgId: string, filter: api.JobFilter): Promise<Result<api.List<api.Job>>> {
    const { equal, where } = searchFor(orgId, filter, OF_MEMBER);
    const search = { equal: { ...equal, topic: filter.topic }, where };
    return this.show(
      await findPage(this.database, entities.jobs, search, filter),
      orgId,
      filter,
      showJob,
    );
  }

  async tasks(orgId: string, filter: api.TaskFilter): Promise<Result<api.List<api.Task>>> {
    const { equal, where } = searchFor(orgId, filter, OF_MEMBER);
    if (filter.candidate_group !== undefined) {
      where.push([OF_GROUP, { group: filter.candidate_group }]);
    }
    const search = { equal: { ...equal, assignee: filter.assignee }, where };
    return this.show(
      await findPage(this.database, entities.tasks, search, filter),
      orgId,
      filter,
      showTask,
    );
  }

  async task(orgId: string, id: string): Promise<Result<api.TaskDetail>> {
    const row = await findTask(this.database, orgId, id);
    if (!row) return notFound('task', id);
    const described = only(await this.describer.describe({ orgId, actor: 'reader' }, [row]));
    if (!described.ok) return described;
    const { definition } = await this.catalog.get(row.definition_id);
    const { batch, variables } = described.value;
    return ok({ ...showTask(row, { processKey: definition.key, batch }), variables });
  }

  async incidents(orgId: string, filter: api.WaitFilter): Promise<Result<api.List<api.Incident>>> {
    const search = searchFor(orgId, filter, OF_INSTANCE);
    return mapPage(await findPage(this.database, entities.incidents, search, filter), showIncident);
  }

  private async show<Row extends WaitRow, Item>(
    page: Result<api.List<Row>>,
    orgId: string,
    filter: api.WaitFilter,
    showRow: (row: Row, setting: Setting) => Item,
  ): Promise<Result<api.List<Item>>> {
    if (!page.ok) return page;
    const shared = page.value.items.filter(({ id }) => isClusterId(id));
    const described = await this.describer.describe({ orgId, actor: 'reader' }, shared);
    const items: Item[] = [];
    for (const row of page.value.items) {
      const { definition } = await this.catalog.get(row.definition_id);
      const work = isClusterId(row.id) ? described.shift() : undefined;
      const batch = work?.ok ? work.value.batch : undefined;
      items.push(
        showRow(row, { processKey: definition.key, instanceId: filter.instance_id, batch }),
      );
    }
    return ok({ ...page.value, items });
  }
}
