import type { Instance, Query } from '@millrace/client';
import type { ReactNode } from 'react';
import { useModel } from '../diagram/use-model';
import { href, usePlace } from '../shell/location';
import { Chip, Choice, Switch, TextFilter } from '../ui/filters';
import { shortId, toWords } from '../ui/format';
import { InstanceLink, ProcessLink } from '../ui/labels';
import { Empty, Page } from '../ui/page';
import { PagedTable } from '../ui/paged-table';
import type { Column } from '../ui/table';
import { Elapsed, Time } from '../ui/time';
import { InstanceState } from './instance-state';

type Filter = Query<'listInstances'>;

const STATES = ['active', 'suspended', 'completed', 'cancelled', 'terminated', 'failed'] as const;

function WaitingAt({ instance }: { instance: Instance }): ReactNode {
  const model = useModel(instance.definition_id).data;
  const ids = new Set(instance.tokens.map(({ element_id }) => element_id));
  const names = Array.from(ids, (id) => model?.nameOf(id) ?? id).join(', ');
  const message = instance.incidents[0]?.message;
  return (
    <div className="one-line" title={message ?? names}>
      {names}
      {message && <span className="aside danger">{message}</span>}
    </div>
  );
}

export const INSTANCE_COLUMNS: Column<Instance>[] = [
  { title: 'State', cell: (instance) => <InstanceState instance={instance} /> },
  { title: 'Instance', cell: ({ id }) => <InstanceLink id={id} isRowLink /> },
  { title: 'Business key', cell: ({ business_key }) => business_key },
  { title: 'Process', cell: ({ definition_id }) => <ProcessLink definitionId={definition_id} /> },
  { title: 'Waiting at', kind: 'wide', cell: (instance) => <WaitingAt instance={instance} /> },
  { title: 'Started', cell: ({ started_at }) => <Time at={started_at} /> },
  {
    title: 'Duration',
    kind: 'number',
    cell: ({ started_at, ended_at }) => <Elapsed from={started_at} to={ended_at} />,
  },
];

export function InstanceList({ of }: { of?: Filter }): ReactNode {
  const { params } = usePlace();
  const chosen: Filter = {
    state: STATES.find((state) => state === params.state),
    business_key: params.business_key,
    parent_id: params.parent_id,
    has_incident: params.has_incident ? true : undefined,
  };
  const filter: Filter = { ...chosen, ...of, order: params.oldest_first ? 'asc' : 'desc' };
  const isNarrowed = Object.values(chosen).some((value) => value !== undefined);

  return (
    <>
      <div className="filters">
        <Choice
          name="state"
          label="State"
          choices={[['', 'All'], ...STATES.map((each): [string, string] => [each, toWords(each)])]}
        />
        <TextFilter name="business_key" label="Business key" />
        <Switch name="has_incident" label="With incidents" />
        <Switch name="oldest_first" label="Oldest first" />
        <Chip name="parent_id" label={`Called by ${shortId(params.parent_id ?? '')}`} />
      </div>
      <PagedTable
        query={['instances', filter]}
        load={(client, page) => client.listInstances({ ...filter, ...page })}
        columns={INSTANCE_COLUMNS}
        empty={
          isNarrowed ? (
            <Empty title="No instance matches">
              Remove a filter. A business key must match in full.
            </Empty>
          ) : (
            <Empty title="No instance yet">
              {of ? (
                'Press “Start an instance”.'
              ) : (
                <a href={href(['processes'])}>Choose a process to start.</a>
              )}
            </Empty>
          )
        }
      />
    </>
  );
}

export function InstancesPage(): ReactNode {
  return (
    <Page title="Instances">
      <div className="card">
        <InstanceList />
      </div>
    </Page>
  );
}
