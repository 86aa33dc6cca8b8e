import type { ProcessDefinition } from '@millrace/client';
import type { ReactNode } from 'react';
import { href } from '../shell/location';
import { Amount, DefinitionLink } from '../ui/labels';
import { Empty, Page } from '../ui/page';
import { PagedTable } from '../ui/paged-table';
import type { Column } from '../ui/table';
import { Time } from '../ui/time';
import { DeployButton } from './deploy';
import { StartButton } from './start';

function nextStart({ start_timers }: ProcessDefinition): ReactNode {
  const [soonest] = start_timers.flatMap(({ next_at }) => next_at ?? []).sort();
  return soonest && <Time at={soonest} />;
}

const COLUMNS: Column<ProcessDefinition>[] = [
  {
    title: 'Process',
    kind: 'wide',
    cell: (definition) => <DefinitionLink section="processes" definition={definition} />,
  },
  { title: 'Running', kind: 'number', cell: ({ running }) => <Amount count={running} /> },
  {
    title: 'With incidents',
    kind: 'number',
    cell: ({ key, with_incidents }) =>
      with_incidents === 0 ? (
        <Amount count={0} />
      ) : (
        <a href={href(['processes', key], { has_incident: 'true' })}>
          <Amount count={with_incidents} isBad />
        </a>
      ),
  },
  { title: 'Version', kind: 'number', cell: ({ version }) => version },
  { title: 'Deployed', cell: ({ deployed_at }) => <Time at={deployed_at} /> },
  { title: 'Next timed start', cell: nextStart },
  { title: 'Actions', kind: 'tools', cell: (process) => <StartButton process={process} /> },
];

export function ProcessesPage(): ReactNode {
  return (
    <Page title="Processes" actions={<DeployButton />}>
      <div className="card">
        <PagedTable
          query={['processes']}
          load={(client, page) => client.listProcesses({ ...page, latest: true })}
          columns={COLUMNS}
          empty={
            <Empty title="No process is deployed yet">
              Drop BPMN and DMN files anywhere on this page, press Deploy, or run{' '}
              <code>millrace deploy order.bpmn</code>.
            </Empty>
          }
        />
      </div>
    </Page>
  );
}
