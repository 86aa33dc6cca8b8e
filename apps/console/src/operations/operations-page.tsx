import type { Operation, OperationFailure } from '@millrace/client';
import type { ReactNode } from 'react';
import { useLive } from '../api/queries';
import { Actor } from '../history/actor';
import { href } from '../shell/location';
import { Id, InstanceLink } from '../ui/labels';
import { LoadedPage } from '../ui/loaded';
import { Empty, Fact, Page, Panel } from '../ui/page';
import { PagedTable } from '../ui/paged-table';
import type { Column } from '../ui/table';
import { Time } from '../ui/time';
import { ACTIONS } from './actions';
import { ProgressBar, StopButton, summaryOf } from './progress';

const COLUMNS: Column<Operation>[] = [
  {
    title: 'Action',
    cell: ({ id, action }) => (
      <a className="row-link" href={href(['operations', id])}>
        {ACTIONS[action].label}
      </a>
    ),
  },
  { title: 'Progress', cell: (operation) => <ProgressBar operation={operation} /> },
  { title: 'Result', kind: 'wide', cell: summaryOf },
  { title: 'By', cell: ({ actor }) => <Actor actor={actor} /> },
  { title: 'Accepted', cell: ({ created_at }) => <Time at={created_at} /> },
];

const FAILURE_COLUMNS: Column<OperationFailure & { id: string }>[] = [
  { title: 'Instance', cell: ({ id }) => <InstanceLink id={id} isRowLink /> },
  {
    title: 'Why it refused',
    kind: 'wide',
    cell: ({ code, message }) => (
      <>
        <code className="danger">{code}</code> {message}
      </>
    ),
  },
];

export function OperationsPage(): ReactNode {
  return (
    <Page title="Operations">
      <div className="card">
        <PagedTable
          query={['operations']}
          load={(client, page) => client.listOperations({ ...page, order: 'desc' })}
          columns={COLUMNS}
          empty={
            <Empty title="No operation yet">
              Select some <a href={href(['instances'])}>instances</a>, and choose an action.
            </Empty>
          }
        />
      </div>
    </Page>
  );
}

export function OperationPage({ id }: { id: string }): ReactNode {
  const query = useLive(['operation', id], (client) => client.getOperation(id));
  return (
    <LoadedPage query={query}>
      {(operation) => (
        <Page
          title={ACTIONS[operation.action].label}
          above={<a href={href(['operations'])}>Operations</a>}
          facts={<Facts operation={operation} />}
          actions={<StopButton operation={operation} />}
        >
          <Panel title="Progress" className="padded">
            <ProgressBar operation={operation} />
            <p role="status">{summaryOf(operation)}</p>
          </Panel>
          <Panel title="Failures">
            <Failures id={id} />
          </Panel>
        </Page>
      )}
    </LoadedPage>
  );
}

function Facts({ operation: { id, actor, created_at } }: { operation: Operation }): ReactNode {
  return (
    <>
      <Fact label="Id">
        <Id id={id} />
      </Fact>
      <Fact label="By">
        <Actor actor={actor} />
      </Fact>
      <Fact label="Accepted">
        <Time at={created_at} />
      </Fact>
    </>
  );
}

function Failures({ id }: { id: string }): ReactNode {
  return (
    <PagedTable
      query={['failures', id]}
      load={async (client, page) => {
        const list = await client.listOperationFailures(id, page);
        return { ...list, items: list.items.map((each) => ({ ...each, id: each.instance_id })) };
      }}
      columns={FAILURE_COLUMNS}
      empty={<Empty title="No instance has refused" />}
    />
  );
}
