import type { ProcessDefinition } from '@millrace/client';
import type { ReactNode } from 'react';
import { useLive } from '../api/queries';
import { href, hrefWith } from '../shell/location';
import { formatCount } from '../ui/format';
import { Amount } from '../ui/labels';
import { Fact } from '../ui/page';
import { PagedTable } from '../ui/paged-table';
import type { Column } from '../ui/table';
import { Time } from '../ui/time';

const COLUMNS: Column<ProcessDefinition>[] = [
  {
    title: 'Version',
    cell: ({ id, version, version_tag }) => (
      <>
        <a className="row-link" href={href(['processes', id], { tab: 'versions' })}>
          Version {version}
        </a>
        <span className="aside">{version_tag}</span>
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

/** The diagram counts one version, so say when there is more to see. */
export function OtherVersions({ process }: { process: ProcessDefinition }): ReactNode {
  const { id, key } = process;
  const { data: others } = useLive(['running on other versions', id], async (client) => {
    const [own, all] = await Promise.all([
      client.getProcess(id),
      client.listProcesses({ key, latest: true }),
    ]);
    const [latest] = all.items;
    return latest && latest.version > 1 ? latest.running - own.running : 0;
  });
  if (!others || others < 0) return null;
  return (
    <Fact label="Running on other versions">
      <a href={hrefWith({ tab: 'versions', cursor: undefined })}>{formatCount(others)}</a>
    </Fact>
  );
}
