import type { Client, List } from '@millrace/client';
import { type ReactNode, useState } from 'react';
import { useLive } from '../api/queries';
import { setParams, usePlace } from '../shell/location';
import { formatCount } from './format';
import { Loaded } from './problem';
import { Table, type TableProps } from './table';

const PAGE_SIZE = 50;

interface PagedTableProps<Row> extends Omit<TableProps<Row>, 'rows'> {
  /** Names the list and all that narrows it. */
  query: unknown[];
  load: (client: Client, page: { limit: number; cursor?: string }) => PromiseLike<List<Row>>;
  empty: ReactNode;
}

/** One page of a list, kept up to date. Its cursor is in the address. */
export function PagedTable<Row extends { id: string }>(props: PagedTableProps<Row>): ReactNode {
  const { query, load, empty, ...table } = props;
  const { cursor } = usePlace().params;
  const page = useLive([...query, cursor], (client) => load(client, { limit: PAGE_SIZE, cursor }));
  // Cursors only lead on, so the way back is remembered. After a reload it leads to the first page.
  const [cameFrom] = useState(() => new Map<string, string | undefined>());

  function turn(next: string | null): void {
    if (next === null) return;
    cameFrom.set(next, cursor);
    setParams({ cursor: next });
  }

  return (
    <Loaded query={page}>
      {({ items, total, next_cursor }) => (
        <>
          {items.length === 0 ? empty : <Table key={cursor} rows={items} {...table} />}
          {(cursor || next_cursor) && (
            <nav className="pager" aria-label="Pages">
              <span className="muted">
                {items.length} of {formatCount(total)}
              </span>
              <button
                disabled={!cursor}
                onClick={() => setParams({ cursor: cameFrom.get(cursor ?? '') })}
              >
                Previous
              </button>
              <button
                disabled={!next_cursor}
                onClick={() => !page.isPlaceholderData && turn(next_cursor)}
              >
                Next
              </button>
            </nav>
          )}
        </>
      )}
    </Loaded>
  );
}
