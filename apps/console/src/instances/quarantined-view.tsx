import {
  ApiError,
  type Client,
  type HistoryEvent,
  type Instance,
  type List,
} from '@millrace/client';
import type { ReactNode } from 'react';
import { Actor } from '../history/actor';
import { gistOf, titleOf } from '../history/wording';
import { ActionButton } from '../ui/buttons';
import { formatCount } from '../ui/format';
import { Empty, Panel } from '../ui/page';
import { PagedTable } from '../ui/paged-table';
import type { Column } from '../ui/table';
import { Time } from '../ui/time';
import { CancelButton } from './instance-actions';
import { isRunning } from './instance-state';

type EventRow = HistoryEvent & { id: string };

const COLUMNS: Column<EventRow>[] = [
  { title: 'Version', kind: 'number', cell: ({ version }) => formatCount(version) },
  { title: 'Time', cell: ({ at }) => <Time at={at} /> },
  { title: 'Event', cell: titleOf },
  { title: 'Element', cell: ({ element_id }) => element_id },
  {
    title: 'Details',
    kind: 'wide',
    cell: (event) => <div className="one-line">{gistOf(event)}</div>,
  },
  { title: 'By', cell: ({ actor }) => <Actor actor={actor} /> },
];

export function QuarantineActions({ instance }: { instance: Instance }): ReactNode {
  const [incident] = instance.incidents;
  if (!incident) return null;
  return (
    <>
      <ActionButton
        needs="operator"
        title="Take the instance back into service"
        act={(client) => client.resolveIncident(incident.id)}
        done="Released. If the cause remains, the instance goes into quarantine again."
      >
        Resolve
      </ActionButton>
      {isRunning(instance) && (
        <CancelButton id={instance.id}>
          It ends with its jobs and tasks, and a salvage will not revive it. What is left of its
          history is kept. This cannot be undone.
        </CancelButton>
      )}
    </>
  );
}

/** The instance has no state to draw, so this explains why, and lists what is left of its events. */
export function QuarantinedView({ instance }: { instance: Instance }): ReactNode {
  return (
    <>
      <section className="card quarantine" aria-label="Why it is set aside">
        <Explanation instance={instance} />
      </section>
      <Panel title="History">
        <PagedTable
          query={['readable events', instance.id]}
          load={(client, page) => loadEvents(client, instance.id, page)}
          columns={COLUMNS}
          empty={<Empty title="No event can be read here" />}
        />
      </Panel>
    </>
  );
}

function Explanation({ instance: { id, incidents } }: { instance: Instance }): ReactNode {
  const [incident] = incidents;
  if (!incident) {
    return <p>This instance was closed in quarantine. Its variables and tokens are not known.</p>;
  }
  return (
    <>
      <p className="problem">
        <code>{incident.code}</code> {incident.message}
      </p>
      <p>
        This instance is in quarantine. Its jobs and timers wait, what is sent to it is held, and
        its variables and tokens cannot be shown. Other instances are not affected.
      </p>
      {incident.code === 'HISTORY_UNREADABLE' ? (
        <p>
          To go on from its last sound record, run <code>millrace replay --salvage {id}</code>. If
          its history has been restored, press Resolve.
        </p>
      ) : (
        <p>The server’s log has the details. Once the cause is removed, press Resolve.</p>
      )}
    </>
  );
}

async function loadEvents(
  client: Client,
  id: string,
  page: { limit: number; cursor?: string },
): Promise<List<EventRow>> {
  try {
    const { items, ...rest } = await client.listEvents(id, page);
    return { ...rest, items: items.map((event) => ({ ...event, id: String(event.version) })) };
  } catch (error) {
    const hasNoRecord = error instanceof ApiError && error.status === 404;
    if (hasNoRecord) return { items: [], total: 0, next_cursor: null };
    throw error;
  }
}
