import type { IncidentGroup, SearchFilter } from '@millrace/client';
import { type ReactNode, useState } from 'react';
import { OperationDialog } from '../operations/operation-dialog';
import { href } from '../shell/location';
import { RoleButton } from '../ui/buttons';
import { formatCount } from '../ui/format';
import { ElementName } from '../ui/labels';
import { Empty } from '../ui/page';
import { PagedTable } from '../ui/paged-table';
import type { Column } from '../ui/table';
import { isQuarantine } from './quarantine-notice';

type Row = IncidentGroup & { id: string };

function filterOf({
  process_key,
  element_id,
  code,
  example,
}: IncidentGroup): Record<string, string> {
  // An incident of the whole instance is listed under the process, where no token is.
  const isAtElement = element_id !== process_key && !isQuarantine(example.id);
  return { process_key, incident_code: code, ...(isAtElement && { element_id }) };
}

const COLUMNS: Column<Row>[] = [
  {
    title: 'Incidents',
    kind: 'number',
    cell: (group) => (
      <a className="row-link" href={href(['instances'], filterOf(group))}>
        {formatCount(group.count)}
      </a>
    ),
  },
  { title: 'Process', cell: ({ process_key }) => process_key },
  {
    title: 'Element',
    cell: ({ example }) => (
      <ElementName definitionId={example.definition_id} id={example.element_id} />
    ),
  },
  {
    title: 'Cause, with an example',
    kind: 'wide',
    cell: ({ code, example }) => (
      <div className="few-lines">
        {isQuarantine(example.id) && <b>In quarantine. </b>}
        <code className="danger">{code}</code> {example.message}
      </div>
    ),
  },
];

export function IncidentGroups(): ReactNode {
  // The dialog is outside the table, because its group's row goes as the incidents are resolved.
  const [resolving, setResolving] = useState<SearchFilter>();
  const actions: Column<Row> = {
    title: 'Actions',
    kind: 'tools',
    cell: (group) => (
      <RoleButton needs="operator" className="small" onClick={() => setResolving(filterOf(group))}>
        Resolve all
      </RoleButton>
    ),
  };
  return (
    <>
      <PagedTable
        query={['incident groups']}
        load={async (client, page) => {
          const list = await client.listIncidentGroups(page);
          const toRow = (group: IncidentGroup): Row => ({
            ...group,
            id: JSON.stringify([group.process_key, group.element_id, group.code]),
          });
          return { ...list, items: list.items.map(toRow) };
        }}
        columns={[...COLUMNS, actions]}
        empty={
          <Empty title="No open incident">
            When a job runs out of retries or an expression fails, it shows here.
          </Empty>
        }
      />
      {resolving && (
        <OperationDialog
          action="resolve"
          filter={resolving}
          onClose={() => setResolving(undefined)}
        />
      )}
    </>
  );
}
