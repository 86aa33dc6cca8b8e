import { Handles } from '@millrace/bus';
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
  readVersions,
} from '@millrace/store';
import { XES_TRACE_END, xesEvents, xesTraceStart } from '@millrace/xes';
import { Controller } from '@nestjs/common';
import { ProcessCatalog } from '../deployments/process-catalog';
import { LiveTrace } from './live-trace';

const INSTANCES_AT_ONCE = 100;
const EVENTS_AT_ONCE = 2000;
const PAGE_CHARACTERS = 256 * 1024;

@Controller()
export class ExportController {
  constructor(
    private readonly database: Database,
    private readonly catalog: ProcessCatalog,
  ) {}

  @Handles(subjects.exportTraces)
  async exportTraces({ orgId, filter, position }: Request<'exportTraces'>): Reply<'exportTraces'> {
    if (position.open) {
      const { instanceId } = position.open;
      if ((await readVersion(this.database, orgId, instanceId)) === 0) {
        return notFound('instance', instanceId);
      }
      const { xml, open } = await this.readOn(orgId, position.open);
      return ok({ xml, next: { after: position.after, open } });
    }
    const { instance_id: id, ...equal } = filter;
    const search = { equal: { ...equal, id, org_id: orgId }, total: 0 };
    const page = { limit: INSTANCES_AT_ONCE, cursor: position.after, order: 'asc' } as const;
    const rows = await findPage(this.database, entities.instances, search, page);
    if (!rows.ok) return rows;

    let xml = '';
    for (const row of rows.value.items) {
      const piece = await this.readOn(orgId, {
        instanceId: row.id,
        definitionId: row.definition_id,
        version: 0,
        tasks: [],
      });
      xml += traceStart(row) + piece.xml;
      if (piece.open || xml.length > PAGE_CHARACTERS) {
        return ok({ xml, next: { after: cursorAfter(row), open: piece.open } });
      }
    }
    const after = rows.value.next_cursor;
    return ok({ xml, next: after === null ? null : { after } });
  }

  /** More events of one trace, and its end unless it stays open. */
  private async readOn(
    orgId: string,
    from: NonNullable<ExportPosition['open']>,
  ): Promise<{ xml: string } & Pick<ExportPosition, 'open'>> {
    const trace = new LiveTrace(from, async (id) => (await this.catalog.get(id)).model);
    const latest = await readVersion(this.database, orgId, from.instanceId);
    const last = Math.min(from.version + EVENTS_AT_ONCE, latest);
    let xml = '';
    for (const record of await readVersions(
      this.database,
      from.instanceId,
      from.version + 1,
      last,
    )) {
      if (record.first_version > trace.version) xml += xesEvents(await trace.read(record));
    }
    return trace.version >= latest ? { xml: xml + XES_TRACE_END } : { xml, open: trace.progress };
  }
}

function traceStart({ id, process_key, state, business_key }: InstanceRow): string {
  const attributes = Object.entries({ process_key, state, ...(business_key && { business_key }) });
  return xesTraceStart({ name: id, attributes });
}
