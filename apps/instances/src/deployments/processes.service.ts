import { only } from '@millrace/bus';
import { findDefinitions, ProcessCatalog, toDefinitionResponse } from '@millrace/catalog';
import { type api, ok, type Result } from '@millrace/contracts';
import { isoTime } from '@millrace/platform';
import {
  countElements,
  countIncidents,
  countInstances,
  Database,
  type DefinitionRow,
  findRetirements,
  findStartTimersOf,
  type InstanceCount,
  readResources,
  sumOf,
} from '@millrace/store';
import { Injectable } from '@nestjs/common';

@Injectable()
export class ProcessesService {
  constructor(
    private readonly database: Database,
    private readonly catalog: ProcessCatalog,
  ) {}

  async list(
    orgId: string,
    filter: api.DefinitionFilter,
  ): Promise<Result<api.List<api.ProcessDefinition>>> {
    const page = await findDefinitions(this.database, orgId, 'process', filter);
    if (!page.ok) return page;
    return ok({
      ...page.value,
      items: await this.toResponses(orgId, page.value.items, filter.latest),
    });
  }

  async get(orgId: string, idOrKey: string): Promise<Result<api.ProcessDefinition>> {
    const definition = await this.find(orgId, idOrKey);
    return definition.ok ? ok(only(await this.toResponses(orgId, [definition.value]))) : definition;
  }

  async xml(orgId: string, idOrKey: string): Promise<Result<string>> {
    const definition = await this.find(orgId, idOrKey);
    if (!definition.ok) return definition;
    return ok(only(await readResources(this.database, definition.value)).text);
  }

  async statistics(orgId: string, idOrKey: string): Promise<Result<api.Statistics>> {
    const definition = await this.find(orgId, idOrKey);
    if (!definition.ok) return definition;
    const { id, key } = definition.value;
    const [counts, elements, incidents] = await Promise.all([
      countInstances(this.database, orgId, [key]),
      countElements(this.database, id),
      countIncidents(this.database, id),
    ]);
    const instances: api.Statistics['instances'] = {};
    for (const { definition_id, state, total } of counts) {
      if (definition_id === id) instances[state] = (instances[state] ?? 0) + total;
    }
    const byElement = new Map(elements.map((row) => [row.element_id, row]));
    const elementIds = new Set([...byElement.keys(), ...incidents.keys()]);
    return ok({
      instances,
      elements: Array.from(elementIds, (element_id) => {
        const { active = 0, completed = 0, duration_ms = 0 } = byElement.get(element_id) ?? {};
        const mean_duration_ms = completed > 0 ? Math.round(duration_ms / completed) : null;
        return {
          element_id,
          active,
          completed,
          incidents: incidents.get(element_id) ?? 0,
          mean_duration_ms,
        };
      }),
    });
  }

  async find(orgId: string, idOrKey: string): Promise<Result<DefinitionRow>> {
    const byId = await this.catalog.byId(orgId, idOrKey);
    const found = byId.ok ? byId : await this.catalog.byKey(orgId, { key: idOrKey });
    return found.ok ? ok(found.value.definition) : found;
  }

  private async toResponses(
    orgId: string,
    rows: DefinitionRow[],
    countsAllVersions = false,
  ): Promise<api.ProcessDefinition[]> {
    const [counts, timers, retirements] = await Promise.all([
      countInstances(
        this.database,
        orgId,
        rows.map(({ key }) => key),
      ),
      findStartTimersOf(
        this.database,
        rows.map(({ id }) => id),
      ),
      findRetirements(
        this.database,
        rows.map(({ id }) => id),
      ),
    ]);
    return rows.map((row) => {
      const isOwn = (count: InstanceCount): boolean =>
        countsAllVersions ? count.process_key === row.key : count.definition_id === row.id;
      const retirement = retirements.get(row.id);
      const own = counts.filter(isOwn);
      return {
        ...toDefinitionResponse(row),
        retired_at: isoTime(retirement?.retired_at ?? null),
        retired_by: retirement?.retired_by ?? null,
        running: sumOf(own.filter(({ state }) => state === 'active' || state === 'suspended')),
        with_incidents: sumOf(own.filter((count) => count.has_incident)),
        start_timers: timers
          .filter((timer) => timer.definition_id === row.id)
          .map((timer) => ({ element_id: timer.element_id, next_at: isoTime(timer.due_at) })),
      };
    });
  }
}
