import type { ReactNode } from 'react';
import { useLive } from '../api/queries';
import { href } from '../shell/location';
import { shortId } from '../ui/format';

/** Incidents cannot be filtered by their code, so the notice looks through the newest. */
const INCIDENTS_READ = 100;
const MAX_LINKS = 5;

/** The incident of a quarantine has the serial 0, which no other wait has. */
export function isQuarantine(incidentId: string): boolean {
  return incidentId.endsWith('.0');
}

export function QuarantineNotice(): ReactNode {
  const { data: ids = [] } = useLive(['quarantined'], async (client) => {
    const { items } = await client.listIncidents({ limit: INCIDENTS_READ, order: 'desc' });
    return items.filter(({ id }) => isQuarantine(id)).map(({ instance_id }) => instance_id);
  });
  if (ids.length === 0) return null;
  return (
    <p className="quarantine-notice" aria-label="Quarantine">
      In quarantine, and not running until an operator acts:
      {ids.slice(0, MAX_LINKS).map((id) => (
        <a key={id} className="mono" href={href([sectionOf(id), id])} title={id}>
          {shortId(id)}
        </a>
      ))}
      {ids.length > MAX_LINKS && <a href={href(['incidents'])}>and more</a>}
    </p>
  );
}

function sectionOf(streamId: string): string {
  return streamId.startsWith('batch-') ? 'batches' : 'instances';
}
