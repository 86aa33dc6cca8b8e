import type { Definition } from '@millrace/client';
import type { ReactNode } from 'react';
import { DeployButton } from '../processes/deploy';
import { DefinitionLink } from '../ui/labels';
import { Empty, Page } from '../ui/page';
import { PagedTable } from '../ui/paged-table';
import type { Column } from '../ui/table';
import { Time } from '../ui/time';

const COLUMNS: Column<Definition>[] = [
  {
    title: 'Decision',
    kind: 'wide',
    cell: (definition) => <DefinitionLink section="decisions" definition={definition} />,
  },
  { title: 'File', cell: ({ resource }) => resource },
  { title: 'Version', kind: 'number', cell: ({ version }) => version },
  { title: 'Deployed', cell: ({ deployed_at }) => <Time at={deployed_at} /> },
];

export function DecisionsPage(): ReactNode {
  return (
    <Page title="Decisions" actions={<DeployButton />}>
      <div className="card">
        <PagedTable
          query={['decisions']}
          load={(client, page) => client.listDecisions({ ...page, latest: true })}
          columns={COLUMNS}
          empty={
            <Empty title="No decision is deployed yet">
              Drop a DMN file anywhere on this page, or press Deploy.
            </Empty>
          }
        />
      </div>
    </Page>
  );
}
