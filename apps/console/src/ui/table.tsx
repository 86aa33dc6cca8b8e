import type { MouseEvent, ReactNode } from 'react';

export interface Column<Row> {
  title: string;
  cell: (row: Row) => ReactNode;
  /** `number` is aligned right, `wide` takes the room that is left, `tools` holds buttons. */
  kind?: 'number' | 'wide' | 'tools';
}

export interface TableProps<Row> {
  rows: Row[];
  columns: Column<Row>[];
  isSelected?: (row: Row) => boolean;
}

/** A click anywhere in a row follows its `row-link`. */
function followRow({ target, currentTarget }: MouseEvent): void {
  const isOwn = target instanceof Element && target.closest('a, button, input, summary, dialog');
  if (isOwn || getSelection()?.isCollapsed === false) return;
  currentTarget.querySelector<HTMLElement>('a.row-link')?.click();
}

export function Table<Row extends { id: string }>(props: TableProps<Row>): ReactNode {
  const { rows, columns, isSelected } = props;
  return (
    <div className="table">
      <table>
        <thead>
          <tr>
            {columns.map(({ title, kind }) => (
              <th key={title} className={kind} scope="col">
                <span className={kind === 'tools' ? 'unseen' : undefined}>{title}</span>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr key={row.id} aria-current={isSelected?.(row) || undefined} onClick={followRow}>
              {columns.map(({ title, kind, cell }) => (
                <td key={title} className={kind} data-title={title}>
                  {cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
