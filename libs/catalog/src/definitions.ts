import type { api, Result } from '@millrace/contracts';
import { isoTime } from '@millrace/platform';
import {
  type Database,
  type DefinitionKind,
  type DefinitionRow,
  entities,
  findPage,
  rowSizes,
} from '@millrace/store';

export function toDefinitionResponse(row: Omit<DefinitionRow, 'seq'>): api.Definition {
  const { id, key, version, name, version_tag, resource, deployment_id } = row;
  return {
    id,
    key,
    version,
    name,
    version_tag,
    resource,
    dialect: row.dialect,
    deployment_id,
    deployed_at: isoTime(row.deployed_at),
  };
}

export function findDefinitions(
  database: Database,
  orgId: string,
  kind: DefinitionKind,
  filter: api.DefinitionFilter,
): Promise<Result<api.List<DefinitionRow>>> {
  const equal = { org_id: orgId, kind, key: filter.key, is_latest: filter.latest || undefined };
  return findPage(database, entities.definitions, { equal, sizeOf: rowSizes.definitions }, filter);
}
