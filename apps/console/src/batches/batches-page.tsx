import type { Batch } from '@millrace/client';
import type { ReactNode } from 'react';
import { href, usePlace } from '../shell/location';
import { Choice } from '../ui/filters';
import { ElementName, ProcessLink } from '../ui/labels';
import { Empty, Page } from '../ui/page';
import { PagedTable } from '../ui/paged-table';
import type { Column } from '../ui/table';
import { Time } from '../ui/time';
import { ClusterState, FillBar, Group, ReleaseButton } from './cluster';

const COLUMNS: Column<Batch>[] = [
  { title: 'State', cell: (cluster) => <ClusterState cluster={cluster} /> },
  {
    title: 'Activity',
    kind: 'wide',
    cell: ({ id, definition_id, element_id }) => (
      <a className="row-link" href={href(['batches', id])}>
        <ElementName definitionId={definition_id} id={element_id} />
      </a>
    ),
  },
  { title: 'Process', cell: ({ definition_id }) => <ProcessLink definitionId={definition_id} /> },
  { title: 'Group', cell: ({ id }) => <Group id={id} /> },
  { title: 'Members', cell: (cluster) => <FillBar cluster={cluster} /> },
  { title: 'Activated at the latest', cell: ({ activates_at: at }) => at && <Time at={at} /> },
  {
    title: 'Actions',
    kind: 'tools',
    cell: (cluster) => <ReleaseButton cluster={cluster} className="small" />,
  },
];

export function BatchesPage(): ReactNode {
  const { state } = usePlace().params;
  const order = state === 'terminated' ? 'desc' : 'asc';
  return (
    <Page title="Batches">
      <div className="card">
        <div className="filters">
          <Choice
            name="state"
            label="State"
            choices={[
              ['', 'Open'],
              ['init', 'Filling'],
              ['running', 'Running'],
              ['terminated', 'Ended'],
            ]}
          />
        </div>
        <PagedTable
          query={['batches', state]}
          load={(client, page) => client.listBatches({ ...page, state, order })}
          columns={COLUMNS}
          empty={
            <Empty title="No batch here">
              Instances that reach a batch activity gather in a cluster, and it shows here as it
              fills. Give an activity a <code>maxBatchSize</code> to make it one.
            </Empty>
          }
        />
      </div>
    </Page>
  );
}
