import type { ProcessDefinition } from '@millrace/client';
import type { ReactNode } from 'react';
import { useLive } from '../api/queries';
import { RetireButton } from '../repair/retire';
import { href, hrefWith } from '../shell/location';
import { formatCount } from '../ui/format';
import { Amount } from '../ui/labels';
import { Fact } from '../ui/page';
import { PagedTable } from '../ui/paged-table';
import type { Column } from '../ui/table';
import { Time } from '../ui/time';

const LONGEST_PAGE = 1000;

const COLUMNS: Column<ProcessDefinition>[] = [
  {
    title: 'Version',
    cell: ({ id, version, version_tag, retired_at }) => (
      <>
        <a className="row-link" href={href(['processes', id], { tab: 'versions' })}>
          Version {version}
        </a>
        <span className="aside">{version_tag}</span>
        {retired_at && <span className="tag warning">Retired</span>}
      </>
    ),
  },
  { title: 'File', kind: 'wide', cell: ({ resource }) => resource },
  { title: 'Running', kind: 'number', cell: ({ running }) => <Amount count={running} /> },
  {
    title: 'With incidents',
    kind: 'number',
    cell: ({ with_incidents }) => <Amount count={with_incidents} isBad />,
  },
  { title: 'Deployed', cell: ({ deployed_at }) => <Time at={deployed_at} /> },
  {
    title: 'Actions',
    kind: 'tools',
    cell: (process) => <RetireButton process={process} className="small" />,
  },
];

export function Versions({ process: { id, key } }: { process: ProcessDefinition }): ReactNode {
  return (
    <PagedTable
      query={['versions', key]}
      load={(client, page) => client.listProcesses({ ...page, key, order: 'desc' })}
      columns={COLUMNS}
      isSelected={(version) => version.id === id}
      empty={null}
    />
  );
}

/** The diagram shows only one version, so this says how many instances run on the others. */
export function OtherVersions({ process }: { process: ProcessDefinition }): ReactNode {
  const { id, key } = process;
  // Uses one list, because two separate responses could be from different moments.
  const { data: versions = [] } = useLive(['all versions', key], (client) =>
    client.listProcesses({ key, limit: LONGEST_PAGE }).all(),
  );
  const others = versions.filter((version) => version.id !== id);
  const running = others.reduce((sum, version) => sum + version.running, 0);
  const troubled = others.reduce((sum, version) => sum + version.with_incidents, 0);
  if (running === 0) return null;
  return (
    <Fact label="On other versions">
      <a href={hrefWith({ tab: 'versions', cursor: undefined })}>
        {formatCount(running)} running
        {troubled > 0 && <span className="danger">, {formatCount(troubled)} with incidents</span>}
      </a>
    </Fact>
  );
}
