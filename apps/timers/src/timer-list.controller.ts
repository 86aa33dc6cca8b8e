import { Handles } from '@millrace/bus';
import {
  type api,
  clusterId,
  type Reply,
  type Request,
  streamOf,
  subjects,
} from '@millrace/contracts';
import { isoTime } from '@millrace/platform';
import {
  Database,
  entities,
  findPage,
  mapPage,
  ofStream,
  type Search,
  type TimerRow,
} from '@millrace/store';
import { Controller } from '@nestjs/common';

const OF_INSTANCE = ofStream('row.id', 'CAST(:instance AS text)');

@Controller()
export class TimerListController {
  constructor(private readonly database: Database) {}

  /** A cluster's timer is left out. Its batch shows it, and can be released by hand. */
  @Handles(subjects.listTimers)
  async list({ orgId, filter }: Request<'listTimers'>): Reply<'listTimers'> {
    const { instance_id: instance, definition_id, element_id } = filter;
    const where: Search<TimerRow>['where'] = [
      ['row.id NOT LIKE :cluster', { cluster: clusterId('%') }],
    ];
    if (instance !== undefined) where.push([OF_INSTANCE, { instance }]);
    const search = { equal: { org_id: orgId, definition_id, element_id }, where };
    return mapPage(await findPage(this.database, entities.timers, search, filter), toTimerResponse);
  }
}

function toTimerResponse(row: TimerRow): api.Timer {
  return {
    id: row.id,
    instance_id: streamOf(row.id),
    definition_id: row.definition_id,
    element_id: row.element_id,
    due_at: isoTime(row.due_at),
    created_at: isoTime(row.created_at),
  };
}
