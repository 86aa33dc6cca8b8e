import { type ReactNode, useState } from 'react';
import { useLive } from '../api/queries';
import { INSTANCE_COLUMNS } from '../instances/instance-list';
import { Loaded } from '../ui/loaded';
import { Pager } from '../ui/pager';
import { Table } from '../ui/table';

/** Few, since each is a request of its own. */
const AT_ONCE = 10;

export function Members({ ids }: { ids: string[] }): ReactNode {
  const [asked, setAsked] = useState(0);
  const first = asked < ids.length ? asked : 0;
  const next = first + AT_ONCE;
  const shown = ids.slice(first, next);
  const members = useLive(['members', shown], (client) =>
    Promise.all(shown.map((id) => client.getInstance(id))),
  );
  if (ids.length === 0) return <p className="none">All its members have gone on.</p>;

  return (
    <>
      <Loaded query={members}>{(rows) => <Table rows={rows} columns={INSTANCE_COLUMNS} />}</Loaded>
      <Pager
        label="Pages of members"
        shown={shown.length}
        total={ids.length}
        onPrevious={first > 0 ? () => setAsked(first - AT_ONCE) : undefined}
        onNext={next < ids.length ? () => setAsked(next) : undefined}
      />
    </>
  );
}
