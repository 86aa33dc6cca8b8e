import { Handles } from '@millrace/bus';
import { TimeSlice } from '@millrace/capacity';
import { ProcessCatalog } from '@millrace/catalog';
import {
  type ExportPosition,
  notFound,
  ok,
  type Reply,
  type Request,
  subjects,
} from '@millrace/contracts';
import {
  cursorAfter,
  Database,
  entities,
  findPage,
  type InstanceRow,
  readVersion,
} from '@millrace/store';
import { XES_TRACE_END, xesEvents, xesTraceStart } from '@millrace/xes';
import { Controller } from '@nestjs/common';
import { type TracePiece, TraceReader } from './trace-reader';

const INSTANCES_AT_ONCE = 100;
const PAGE_CHARACTERS = 256 * 1024;
/** Large records can produce little XML, so a piece also has a time limit. */
const PIECE_MS = 2000;

type OpenTrace = NonNullable<ExportPosition['open']>;

@Controller()
export class ExportController {
  constructor(
    private readonly database: Database,
    private readonly catalog: ProcessCatalog,
  ) {}

  @Handles(subjects.exportTraces)
  exportTraces(request: Request<'exportTraces'>): Reply<'exportTraces'> {
    const { orgId, position } = request;
    return position.open
      ? this.continueTrace(orgId, position.open, position.after)
      : this.beginTraces(request);
  }

  private async beginTraces(request: Request<'exportTraces'>): Reply<'exportTraces'> {
    const { orgId, filter, position } = request;
    const { instance_id: id, ...equal } = filter;
    const search = { equal: { ...equal, id, org_id: orgId }, total: 0 };
    const page = { limit: INSTANCES_AT_ONCE, cursor: position.after, order: 'asc' } as const;
    const rows = await findPage(this.database, entities.instances, search, page);
    if (!rows.ok) return rows;

    const slice = new TimeSlice();
    const allowed = new TimeSlice(PIECE_MS);
    let xml = '';
    for (const row of rows.value.items) {
      const start = { instanceId: row.id, definitionId: row.definition_id, version: 0, tasks: [] };
      const piece = await this.readPiece(start, slice);
      xml += traceStart(row, piece.damage) + piece.xml + (piece.open ? '' : XES_TRACE_END);
      if (piece.open || xml.length > PAGE_CHARACTERS || allowed.isOver) {
        return ok({ xml, next: { after: cursorAfter(row), open: piece.open } });
      }
    }
    const after = rows.value.next_cursor;
    return ok({ xml, next: after === null ? null : { after } });
  }

  private async continueTrace(
    orgId: string,
    from: OpenTrace,
    after: string | undefined,
  ): Reply<'exportTraces'> {
    if ((await readVersion(this.database, orgId, from.instanceId)) === 0) {
      return notFound('instance', from.instanceId);
    }
    const { xml, open, damage, at } = await this.readPiece(from, new TimeSlice());
    const mark = damage === undefined ? '' : damageEvent(damage, at);
    return ok({ xml: xml + mark + (open ? '' : XES_TRACE_END), next: { after, open } });
  }

  private readPiece(from: OpenTrace, slice: TimeSlice): Promise<TracePiece> {
    return new TraceReader(this.database, this.catalog, slice, from).read();
  }
}

function traceStart(row: InstanceRow, damage: string | undefined): string {
  const { id, process_key, state, business_key } = row;
  const attributes = Object.entries({
    process_key,
    state,
    ...(business_key && { business_key }),
    ...(damage && { damage }),
  });
  return xesTraceStart({ name: id, attributes });
}

/** XES has a trace's attributes before its events, so damage that is found later is an event. */
function damageEvent(damage: string, time: number): string {
  const attributes = [['damage', damage] as const];
  return xesEvents([{ name: 'HISTORY_UNREADABLE', transition: 'complete', time, attributes }]);
}
