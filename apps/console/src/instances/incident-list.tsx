import type { Incident } from '@millrace/client';
import type { ReactNode } from 'react';
import { usePlace } from '../shell/location';
import { ActionButton } from '../ui/buttons';
import { Chip, Choice } from '../ui/filters';
import { ElementName, InstanceLink, ProcessLink } from '../ui/labels';
import { Empty, Page } from '../ui/page';
import { PagedTable } from '../ui/paged-table';
import type { Column } from '../ui/table';
import { Time } from '../ui/time';
import { IncidentGroups } from './incident-groups';
import { isQuarantine } from './quarantine-notice';

export function ResolveButton({ id }: { id: string }): ReactNode {
  return (
    <ActionButton
      needs="operator"
      className="small"
      title="Try again what failed"
      act={(client) => client.resolveIncident(id)}
      done="Tried again. If the cause remains, a new incident is raised."
    >
      Resolve
    </ActionButton>
  );
}

const COLUMNS: Column<Incident>[] = [
  { title: 'Instance', cell: ({ instance_id }) => <InstanceLink id={instance_id} isRowLink /> },
  { title: 'Process', cell: ({ definition_id }) => <ProcessLink definitionId={definition_id} /> },
  {
    title: 'Element',
    cell: (row) => <ElementName definitionId={row.definition_id} id={row.element_id} />,
  },
  {
    title: 'What went wrong',
    kind: 'wide',
    cell: ({ id, code, message }) => (
      <div className="few-lines">
        {isQuarantine(id) && <b>In quarantine. </b>}
        <code className="danger">{code}</code> {message}
      </div>
    ),
  },
  { title: 'Raised', cell: ({ created_at }) => <Time at={created_at} /> },
  { title: 'Actions', kind: 'tools', cell: ({ id }) => <ResolveButton id={id} /> },
];

function noneIn(definitionId?: string, element?: string): string {
  if (element) return 'No open incident at this element';
  return definitionId ? 'No open incident in this version' : 'No open incident';
}

export function IncidentList({ definitionId }: { definitionId?: string }): ReactNode {
  const { params } = usePlace();
  const element = definitionId && params.element;
  const filter = { definition_id: definitionId, element_id: element };
  return (
    <>
      {definitionId && element && (
        <div className="filters">
          <Chip name="element" label={<ElementName definitionId={definitionId} id={element} />} />
        </div>
      )}
      <PagedTable
        query={['incidents', filter]}
        load={(client, page) => client.listIncidents({ ...filter, ...page, order: 'desc' })}
        columns={COLUMNS}
        empty={
          <Empty title={noneIn(definitionId, element)}>
            When a job runs out of retries or an expression fails, it shows here.
          </Empty>
        }
      />
    </>
  );
}

export function IncidentsPage(): ReactNode {
  const isGrouped = usePlace().params.show !== 'each';
  return (
    <Page title="Incidents">
      <div className="card">
        <div className="filters">
          <Choice
            name="show"
            label="Show"
            choices={[
              ['', 'By cause'],
              ['each', 'Each incident'],
            ]}
          />
        </div>
        {isGrouped ? <IncidentGroups /> : <IncidentList />}
      </div>
    </Page>
  );
}
