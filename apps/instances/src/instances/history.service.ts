import { ProcessCatalog, UnusableDefinition } from '@millrace/catalog';
import { type api, isClusterId, notFound, ok, refuse, type Result } from '@millrace/contracts';
import { toEventResponses } from '@millrace/event-store';
import {
  badCursor,
  Database,
  explainMissing,
  readParts,
  readVersion,
  readVersionBeyond,
  type RecordPart,
  type VersionRange,
} from '@millrace/store';
import { Injectable } from '@nestjs/common';
import { toInstanceResponse } from './instance-response';
import { historyUnreadable, replayToVersion } from './replay-to-version';

@Injectable()
export class HistoryService {
  constructor(
    private readonly database: Database,
    private readonly catalog: ProcessCatalog,
  ) {}

  /** The history of an instance or a cluster. Versions that are missing or unreadable are left out. */
  async list(
    orgId: string,
    id: string,
    page: api.Page,
  ): Promise<Result<api.List<api.HistoryEvent>>> {
    const total = await readVersion(this.database, orgId, id);
    if (total === 0) {
      const missing = notFound(isClusterId(id) ? 'batch' : 'instance', id);
      return explainMissing(this.database, orgId, id, missing);
    }
    if (page.cursor && !/^\d{1,10}$/.test(page.cursor)) return badCursor();

    const isForwards = page.order === 'asc';
    const outside = isForwards ? 0 : total + 1;
    const cursor = Math.min(page.cursor ? Number(page.cursor) : outside, total + 1);
    const first = await readVersionBeyond(this.database, id, cursor, page.order);
    if (first === undefined) return ok({ items: [], total, next_cursor: null });
    const range: VersionRange = isForwards
      ? { id, from: first, to: Math.min(first + page.limit - 1, total), beginAt: 'from' }
      : { id, from: Math.max(first - page.limit + 1, 1), to: first, beginAt: 'to' };

    const parts = await readParts(this.database, range);
    const items = parts.flatMap((part) => toResponsesIfReadable(part, range));
    if (!isForwards) items.reverse();
    const last = isForwards
      ? Math.min(parts.at(-1)?.last_version ?? total, range.to)
      : Math.max(parts[0]?.first_version ?? 1, range.from);
    const isEnd = isForwards ? last >= total : last <= 1;
    return ok({ items, total, next_cursor: isEnd ? null : String(last) });
  }

  /** The instance at an earlier version or time, rebuilt from the log alone. */
  async replay(
    orgId: string,
    id: string,
    moment: { version?: number; at?: number },
  ): Promise<Result<api.Instance>> {
    const latest = isClusterId(id) ? 0 : await readVersion(this.database, orgId, id);
    if (latest === 0) return explainMissing(this.database, orgId, id, notFound('instance', id));
    const version = moment.version ?? (await readVersion(this.database, orgId, id, moment.at));
    if (version === 0 || version > latest) {
      const message =
        version === 0
          ? 'The instance had not begun at that time.'
          : `The instance has the versions 1 to ${latest}.`;
      return refuse('notFound', 'VERSION_NOT_FOUND', message);
    }

    const state = await replayToVersion(this.database, id, version);
    if (!state.ok) return state;
    try {
      const { model } = await this.catalog.get(state.value.definitionId);
      return ok(toInstanceResponse(model, state.value));
    } catch (error) {
      if (!(error instanceof UnusableDefinition)) throw error;
      return historyUnreadable(`${error.message}.`);
    }
  }
}

function toResponsesIfReadable(part: RecordPart, { from, to }: VersionRange): api.HistoryEvent[] {
  try {
    return toEventResponses(part, from, to).filter(({ type }) => typeof type === 'string');
  } catch {
    return [];
  }
}
