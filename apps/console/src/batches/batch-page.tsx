import type { Batch, HistoryEvent } from '@millrace/client';
import type { ReactNode } from 'react';
import { useLive } from '../api/queries';
import { useModel } from '../diagram/use-model';
import { Actor } from '../history/actor';
import { gistOf, titleOf } from '../history/wording';
import { href } from '../shell/location';
import { ProcessLink } from '../ui/labels';
import { LoadedPage } from '../ui/loaded';
import { Fact, Page, Panel } from '../ui/page';
import { PagedTable } from '../ui/paged-table';
import type { Column } from '../ui/table';
import { Time } from '../ui/time';
import { useClusterConfiguration } from './cluster-configuration';
import { ClusterState, FillBar, Group, ReleaseButton, ruleInWords } from './cluster';
import { Members } from './members';

const EVENTS: Column<HistoryEvent>[] = [
  { title: 'Event', kind: 'number', cell: ({ version }) => version },
  {
    title: 'What happened',
    kind: 'wide',
    cell: (event) => (
      <>
        {titleOf(event)} <span className="aside">{gistOf(event)}</span>
      </>
    ),
  },
  { title: 'Caused by', cell: ({ actor }) => <Actor actor={actor} /> },
  { title: 'At', cell: ({ at }) => <Time at={at} /> },
];

export function BatchPage({ id }: { id: string }): ReactNode {
  const cluster = useLive(['batch', id], (client) => client.getBatch(id));
  return <LoadedPage query={cluster}>{(found) => <BatchView cluster={found} />}</LoadedPage>;
}

function BatchView({ cluster }: { cluster: Batch }): ReactNode {
  const { id, definition_id, element_id, activates_at } = cluster;
  const model = useModel(definition_id).data;
  const configuration = useClusterConfiguration(id);
  const facts = (
    <>
      <Fact label="Process">
        <ProcessLink definitionId={definition_id} />
      </Fact>
      <Fact label="Group">
        <Group id={id} />
      </Fact>
      {configuration && <Fact label="Activated">{ruleInWords(configuration.batch)}</Fact>}
      {activates_at && (
        <Fact label="At the latest">
          <Time at={activates_at} />
        </Fact>
      )}
    </>
  );

  return (
    <Page
      title={model?.nameOf(element_id) ?? element_id}
      above={<a href={href(['batches'])}>Batches</a>}
      tags={<ClusterState cluster={cluster} />}
      facts={facts}
      actions={<ReleaseButton cluster={cluster} className="primary" />}
    >
      <Panel title="Members" tools={<FillBar cluster={cluster} />}>
        <Members ids={[...new Set(cluster.instance_ids)]} />
      </Panel>
      <Panel title="History">
        <PagedTable<HistoryEvent & { id: string }>
          query={['batch events', id]}
          load={async (client, page) => {
            const list = await client.listBatchEvents(id, { ...page, order: 'desc' });
            return {
              ...list,
              items: list.items.map((each) => ({ ...each, id: `${each.version}` })),
            };
          }}
          columns={EVENTS}
          empty={null}
        />
      </Panel>
    </Page>
  );
}
