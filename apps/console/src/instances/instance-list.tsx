import type { Instance, SearchFilter } from '@millrace/client';
import type { ReactNode } from 'react';
import { useModel } from '../diagram/use-model';
import { RetentionButton } from '../erasure/retention';
import { useSelection } from '../operations/selection';
import { filterOf, findInstances } from '../search/filter';
import { SearchBar } from '../search/search-bar';
import { href, usePlace } from '../shell/location';
import { InstanceLink, ProcessLink } from '../ui/labels';
import { Empty, Page } from '../ui/page';
import { PagedTable } from '../ui/paged-table';
import { Problem } from '../ui/problem';
import type { Column } from '../ui/table';
import { Elapsed, Time } from '../ui/time';
import { InstanceState } from './instance-state';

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

/** `of` is the part of the filter that the page fixes. */
export function InstanceList({ of }: { of?: SearchFilter }): ReactNode {
  const { params } = usePlace();
  let chosen: SearchFilter | Error;
  try {
    chosen = filterOf(params);
  } catch (error) {
    chosen = error as Error;
  }
  return (
    <>
      <SearchBar />
      {chosen instanceof Error ? (
        <div className="pending">
          <Problem error={chosen} />
        </div>
      ) : (
        <InstanceTable
          filter={{ ...chosen, ...of }}
          empty={
            <NoInstance
              isNarrowed={Object.keys(chosen).length > 0}
              isOfProcess={of !== undefined}
            />
          }
        />
      )}
    </>
  );
}

/** The instances that a filter selects, with the actions on several of them. */
export function InstanceTable({
  filter,
  empty,
}: {
  filter: SearchFilter;
  empty: ReactNode;
}): ReactNode {
  const order = usePlace().params.oldest_first ? 'asc' : 'desc';
  const selection = useSelection(filter);
  return (
    <>
      {selection.bar}
      <PagedTable
        query={['instances', filter, order]}
        load={(client, page) => findInstances(client, filter, { ...page, order })}
        columns={[selection.column, ...INSTANCE_COLUMNS]}
        empty={empty}
      />
    </>
  );
}

function NoInstance(props: { isNarrowed: boolean; isOfProcess: boolean }): ReactNode {
  if (props.isNarrowed) {
    return (
      <Empty title="No instance matches">
        Remove a filter. A business key must match in full, and the number 17 is not the text "17".
      </Empty>
    );
  }
  return (
    <Empty title="No instance yet">
      {props.isOfProcess ? (
        'Press “Start an instance”.'
      ) : (
        <a href={href(['processes'])}>Choose a process to start.</a>
      )}
    </Empty>
  );
}

export function InstancesPage(): ReactNode {
  return (
    <Page title="Instances" actions={<RetentionButton />}>
      <div className="card">
        <InstanceList />
      </div>
    </Page>
  );
}
