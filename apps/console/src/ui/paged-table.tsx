import type { Client, List } from '@millrace/client';
import { type ReactNode, useState } from 'react';
import { useLive } from '../api/queries';
import { setParams, usePlace } from '../shell/location';
import { Loaded } from './loaded';
import { Empty } from './page';
import { Pager } from './pager';
import { Table, type TableProps } from './table';

const PAGE_SIZE = 50;

interface PagedTableProps<Row> extends Omit<TableProps<Row>, 'rows'> {
  /** The query key: the list's name and all its filters. */
  query: unknown[];
  load: (client: Client, page: { limit: number; cursor?: string }) => PromiseLike<List<Row>>;
  empty: ReactNode;
}

/** One page of a list, kept up to date. Its cursor is in the address. */
export function PagedTable<Row extends { id: string }>(props: PagedTableProps<Row>): ReactNode {
  const { query, load, empty, ...table } = props;
  const { cursor } = usePlace().params;
  const page = useLive([...query, cursor], (client) => load(client, { limit: PAGE_SIZE, cursor }));
  // Cursors only go forward, so earlier ones are kept here. After a reload, Previous goes to page
  // 1.
  const [cameFrom] = useState(() => new Map<string, string | undefined>());

  function goToNextPage(next: string): void {
    // The visible rows, and so `next`, still belong to the previous page or filter.
    if (page.isPlaceholderData) return;
    cameFrom.set(next, cursor);
    setParams({ cursor: next });
  }

  return (
    <Loaded query={page}>
      {({ items, total, next_cursor }) => (
        <>
          {items.length > 0 && <Table key={cursor} rows={items} {...table} />}
          {items.length === 0 && (cursor && total > 0 ? <EmptiedPage /> : empty)}
          <Pager
            label="Pages"
            shown={items.length}
            total={total}
            onPrevious={cursor ? () => setParams({ cursor: cameFrom.get(cursor) }) : undefined}
            onNext={next_cursor ? () => goToNextPage(next_cursor) : undefined}
          />
        </>
      )}
    </Loaded>
  );
}

function EmptiedPage(): ReactNode {
  return <Empty title="Nothing is left on this page">There is more on the earlier ones.</Empty>;
}
