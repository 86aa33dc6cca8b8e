import { Bus, readInstances } from '@millrace/bus';
import {
  type api,
  notFound,
  ok,
  type Reading,
  type ReadingAnswer,
  refuse,
  type Result,
} from '@millrace/contracts';
import { type InstanceState, localVariables, summaryOf, visibleVariables } from '@millrace/engine';
import {
  countInstances,
  cursorAfter,
  Database,
  entities,
  findPage,
  type InstanceRow,
  sumOf,
} from '@millrace/store';
import { Injectable } from '@nestjs/common';
import { ProcessCatalog } from '../deployments/process-catalog';
import { InstanceHost } from './instance-host';
import { showInstance } from './show-instance';

/** Once an answer holds this much, what is left is refused as too large, to be asked for again. */
const ANSWER_BYTES = 32 * 1024 * 1024;

@Injectable()
export class QueriesService {
  constructor(
    private readonly host: InstanceHost,
    private readonly catalog: ProcessCatalog,
    private readonly database: Database,
    private readonly bus: Bus,
  ) {}

  read(readings: Reading[]): Promise<Result<ReadingAnswer>[]> {
    let bytes = 0;
    const answers = readings.map((reading) =>
      this.host.submit<ReadingAnswer>({
        streamId: reading.streamId,
        version: reading.version,
        caller: { orgId: reading.orgId, actor: 'reader' },
        take: async (state) => {
          if (bytes > ANSWER_BYTES) {
            return refuse('tooLarge', 'ANSWER_FULL', 'Ask for fewer at once.');
          }
          const answer = await this.look(reading, state);
          if (!answer.ok) return answer;
          if (readings.length > 1) bytes += JSON.stringify(answer.value).length;
          return ok({ answer: answer.value });
        },
      }),
    );
    return Promise.all(answers);
  }

  async list(orgId: string, filter: api.InstanceFilter): Promise<Result<api.List<api.Instance>>> {
    const page = await this.find(orgId, filter);
    if (!page.ok) return page;
    const rows = page.value.items;
    const readings = await readInstances(
      this.bus,
      rows.map(({ id }) => ({ orgId, streamId: id })),
    );
    const items: api.Instance[] = [];
    for (const reading of readings) {
      if (reading.ok && reading.value.instance) items.push(reading.value.instance);
      if (reading.ok) continue;
      // Very large instances make a shorter page.
      const last = reading.problem.kind === 'tooLarge' && rows[items.length - 1];
      return last ? ok({ ...page.value, items, next_cursor: cursorAfter(last) }) : reading;
    }
    return ok({ ...page.value, items });
  }

  async find(orgId: string, filter: api.InstanceFilter): Promise<Result<api.List<InstanceRow>>> {
    const { limit, cursor, order, ...equal } = filter;
    const total = await this.countQuickly(orgId, filter);
    const search = { equal: { ...equal, org_id: orgId }, total };
    return findPage(this.database, entities.instances, search, { limit, cursor, order });
  }

  /** From the kept counts, where those can tell. The other filters select few rows. */
  private async countQuickly(
    orgId: string,
    filter: api.InstanceFilter,
  ): Promise<number | undefined> {
    if (filter.business_key !== undefined || filter.parent_id !== undefined) return undefined;
    const keys = filter.process_key === undefined ? undefined : [filter.process_key];
    const counts = await countInstances(this.database, orgId, keys);
    const columns = ['definition_id', 'state', 'has_incident'] as const;
    return sumOf(
      counts.filter((count) =>
        columns.every((column) => (filter[column] ?? count[column]) === count[column]),
      ),
    );
  }

  private async look(reading: Reading, state: InstanceState): Promise<Result<ReadingAnswer>> {
    const { streamId, waitId, withLocals } = reading;
    if (state.version === 0) return notFound('instance', streamId);
    if (waitId === undefined) {
      const { model } = await this.catalog.get(state.definitionId);
      return ok({ instance: showInstance(model, state) });
    }
    const variables = visibleVariables(state, waitId);
    if (!variables) return notFound('job', waitId);
    const locals = withLocals ? localVariables(state, waitId) : undefined;
    return ok({
      scope: { businessKey: summaryOf(state).businessKey, variables, localVariables: locals },
    });
  }
}
