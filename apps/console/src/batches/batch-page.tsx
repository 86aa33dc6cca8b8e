import type { Batch, HistoryEvent } from '@millrace/client';
import { type ReactNode, useState } from 'react';
import { useLive } from '../api/queries';
import { useModel } from '../diagram/use-model';
import { actorInWords, gistOf, titleOf } from '../history/wording';
import { INSTANCE_COLUMNS } from '../instances/instance-list';
import { href } from '../shell/location';
import { formatCount } from '../ui/format';
import { ProcessLink } from '../ui/labels';
import { Fact, Page, Panel } from '../ui/page';
import { PagedTable } from '../ui/paged-table';
import { Loaded } from '../ui/problem';
import { type Column, Table } from '../ui/table';
import { Time } from '../ui/time';
import { ClusterState, Fill, Group, ReleaseButton, ruleInWords, useCharter } from './cluster';

const MEMBERS_AT_ONCE = 10;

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
  { title: 'Caused by', cell: ({ actor }) => actorInWords(actor) },
  { title: 'At', cell: ({ at }) => <Time at={at} /> },
];

export function BatchPage({ id }: { id: string }): ReactNode {
  const cluster = useLive(['batch', id], (client) => client.getBatch(id));
  return <Loaded query={cluster}>{(found) => <BatchView cluster={found} />}</Loaded>;
}

function BatchView({ cluster }: { cluster: Batch }): ReactNode {
  const { id, definition_id, element_id, activates_at } = cluster;
  const model = useModel(definition_id).data;
  const charter = useCharter(id);
  const facts = (
    <>
      <Fact label="Process">
        <ProcessLink definitionId={definition_id} />
      </Fact>
      <Fact label="Group">
        <Group id={id} />
      </Fact>
      {charter && <Fact label="Activated">{ruleInWords(charter.batch)}</Fact>}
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
      <Panel title="Members" tools={<Fill cluster={cluster} />}>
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

function Members({ ids }: { ids: string[] }): ReactNode {
  const [asked, setAsked] = useState(0);
  const first = asked < ids.length ? asked : 0;
  const shown = ids.slice(first, first + MEMBERS_AT_ONCE);
  const members = useLive(['members', shown], (client) =>
    Promise.all(shown.map((id) => client.getInstance(id))),
  );
  if (ids.length === 0) return <p className="none">All its members have gone on.</p>;

  return (
    <>
      <Loaded query={members}>{(rows) => <Table rows={rows} columns={INSTANCE_COLUMNS} />}</Loaded>
      {ids.length > MEMBERS_AT_ONCE && (
        <nav className="pager" aria-label="Pages of members">
          <span className="muted">
            {shown.length} of {formatCount(ids.length)}
          </span>
          <button disabled={first === 0} onClick={() => setAsked(first - MEMBERS_AT_ONCE)}>
            Previous
          </button>
          <button
            disabled={first + MEMBERS_AT_ONCE >= ids.length}
            onClick={() => setAsked(first + MEMBERS_AT_ONCE)}
          >
            Next
          </button>
        </nav>
      )}
    </>
  );
}
