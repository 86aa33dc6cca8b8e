import { type api, streamOf } from '@millrace/contracts';
import { isoTime } from '@millrace/platform';
import type { IncidentRow } from '@millrace/store';

export function toIncidentResponse(row: IncidentRow): api.Incident {
  return {
    id: row.id,
    instance_id: streamOf(row.id),
    definition_id: row.definition_id,
    element_id: row.element_id,
    code: row.code,
    message: JSON.parse(row.message) as string,
    created_at: isoTime(row.created_at),
  };
}
