import { type ReactNode, useState } from 'react';
import { useLive } from '../api/queries';
import { INSTANCE_COLUMNS } from '../instances/instance-list';
import { Loaded } from '../ui/loaded';
import { Pager } from '../ui/pager';
import { Table } from '../ui/table';

/** A small page, because each member needs its own request. */
const PAGE_SIZE = 10;

export function Members({ ids }: { ids: string[] }): ReactNode {
  const [asked, setAsked] = useState(0);
  const first = asked < ids.length ? asked : 0;
  const next = first + PAGE_SIZE;
  const shown = ids.slice(first, next);
  const members = useLive(['members', shown], (client) =>
    Promise.all(shown.map((id) => client.getInstance(id))),
  );
  if (ids.length === 0) return <p className="none">All its members have left.</p>;

  return (
    <>
      <Loaded query={members}>{(rows) => <Table rows={rows} columns={INSTANCE_COLUMNS} />}</Loaded>
      <Pager
        label="Pages of members"
        shown={shown.length}
        total={ids.length}
        onPrevious={first > 0 ? () => setAsked(first - PAGE_SIZE) : undefined}
        onNext={next < ids.length ? () => setAsked(next) : undefined}
      />
    </>
  );
}
