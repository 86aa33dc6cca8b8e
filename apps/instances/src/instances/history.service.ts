import { type api, isClusterId, notFound, ok, refuse, type Result } from '@millrace/contracts';
import { instanceStreams, showEvents } from '@millrace/service';
import { badCursor, Database, eventsOf, readVersion, readVersions } from '@millrace/store';
import { Injectable } from '@nestjs/common';
import { ProcessCatalog } from '../deployments/process-catalog';
import { showInstance } from './show-instance';

/** A long history is replayed in pieces, which bounds its memory and lets other work in. */
const EVENTS_AT_ONCE = 5000;

@Injectable()
export class HistoryService {
  constructor(
    private readonly database: Database,
    private readonly catalog: ProcessCatalog,
  ) {}

  /** The history of an instance or a cluster. */
  async list(
    orgId: string,
    id: string,
    page: api.Page,
  ): Promise<Result<api.List<api.HistoryEvent>>> {
    const total = await readVersion(this.database, orgId, id);
    if (total === 0) return notFound(isClusterId(id) ? 'batch' : 'instance', id);
    if (page.cursor && !/^\d{1,10}$/.test(page.cursor)) return badCursor();

    const isForwards = page.order === 'asc';
    const cursor = page.cursor ? Number(page.cursor) : undefined;
    const lastBefore = Math.min((cursor ?? Infinity) - 1, total);
    const from = isForwards ? (cursor ?? 0) + 1 : Math.max(lastBefore - page.limit + 1, 1);
    const to = isForwards ? Math.min(from + page.limit - 1, total) : lastBefore;
    const records = await readVersions(this.database, id, from, to, isForwards ? 'from' : 'to');
    const items = records.flatMap((record) => showEvents(record, from, to));
    if (!isForwards) items.reverse();
    const last = items.at(-1)?.version;
    const isEnd = last === undefined || last === (isForwards ? total : 1);
    return ok({ items, total, next_cursor: isEnd ? null : String(last) });
  }

  /** The instance as it was, from the log alone. */
  async replay(
    orgId: string,
    id: string,
    moment: { version?: number; at?: number },
  ): Promise<Result<api.Instance>> {
    const latest = isClusterId(id) ? 0 : await readVersion(this.database, orgId, id);
    if (latest === 0) return notFound('instance', id);
    const version = moment.version ?? (await readVersion(this.database, orgId, id, moment.at));
    if (version === 0 || version > latest) {
      const message =
        version === 0
          ? 'The instance had not begun at that time.'
          : `The instance has the versions 1 to ${latest}.`;
      return refuse('notFound', 'VERSION_NOT_FOUND', message);
    }

    const state = instanceStreams.initial(id);
    while (state.version < version) {
      const from = state.version + 1;
      const records = await readVersions(
        this.database,
        id,
        from,
        Math.min(from + EVENTS_AT_ONCE, version),
      );
      for (const record of records) {
        if (record.first_version !== state.version + 1) break;
        for (const event of eventsOf(record).slice(0, version - state.version)) {
          instanceStreams.evolve(state, event);
        }
      }
      if (state.version < from) throw new Error(`The log of ${id} lacks version ${from}`);
    }
    return ok(showInstance((await this.catalog.get(state.definitionId)).model, state));
  }
}
