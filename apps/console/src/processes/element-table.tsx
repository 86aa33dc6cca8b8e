import type { ReactNode } from 'react';
import type { Model } from '../diagram/model';
import { hrefWith } from '../shell/location';
import { Amount } from '../ui/labels';
import { Empty } from '../ui/page';
import { Table } from '../ui/table';
import { type ElementStatistics, meanOf } from './statistics';

interface ElementTableProps {
  model: Model;
  elements: ElementStatistics[];
}

/** The diagram's figures as a table, the slowest element first. */
export function ElementTable({ model, elements }: ElementTableProps): ReactNode {
  if (elements.length === 0) {
    return <Empty title="Nothing has run yet">Start an instance of this version.</Empty>;
  }
  const rows = elements
    .map((each) => ({ ...each, id: each.element_id }))
    .sort((a, b) => (b.mean_duration_ms ?? 0) - (a.mean_duration_ms ?? 0));
  return (
    <Table
      rows={rows}
      columns={[
        {
          title: 'Element',
          kind: 'wide',
          cell: ({ id }) => (
            <>
              <a className="row-link" href={hrefWith({ element: id })}>
                {model.nameOf(id)}
              </a>
              <span className="aside">{model.kindOf(id)}</span>
            </>
          ),
        },
        { title: 'Tokens', kind: 'number', cell: (row) => <Amount count={row.active} /> },
        {
          title: 'Incidents',
          kind: 'number',
          cell: (row) => <Amount count={row.incidents} isBad />,
        },
        { title: 'Completed', kind: 'number', cell: (row) => <Amount count={row.completed} /> },
        { title: 'Mean time', kind: 'number', cell: meanOf },
      ]}
    />
  );
}
