import type { Job, Task } from '@millrace/client';
import type { ReactNode } from 'react';
import { useModel } from '../diagram/use-model';
import { hrefWith, usePlace } from '../shell/location';
import { Chip } from '../ui/filters';
import { formatDuration } from '../ui/format';
import { Amount, InstanceLink } from '../ui/labels';
import { Empty, Fact } from '../ui/page';
import { PagedTable } from '../ui/paged-table';
import { type Column, Table } from '../ui/table';
import { Time } from '../ui/time';
import type { ElementStatistics } from './statistics';

interface ElementsProps {
  definitionId: string;
  elements: ElementStatistics[];
}

function meanOf({ mean_duration_ms: mean }: Partial<ElementStatistics> = {}): string {
  return typeof mean === 'number' ? formatDuration(mean) : '–';
}

/** The diagram's figures as a table; for a selected element, the work that is open there. */
export function Elements({ definitionId, elements }: ElementsProps): ReactNode {
  const { element } = usePlace().params;
  const model = useModel(definitionId).data;
  if (!model) return null;

  if (element !== undefined) {
    const own = elements.find(({ element_id }) => element_id === element);
    const isTask = model.kindOf(element) === 'User task';
    const filter = { definition_id: definitionId, element_id: element };
    return (
      <>
        <div className="filters">
          <Chip name="element" label={model.nameOf(element)} />
          <dl className="facts">
            <Fact label={model.kindOf(element)}>
              <code>{element}</code>
            </Fact>
            <Fact label="Tokens">
              <Amount count={own?.active ?? 0} />
            </Fact>
            <Fact label="Incidents">
              <a href={hrefWith({ tab: 'incidents', cursor: undefined })}>
                <Amount count={own?.incidents ?? 0} isBad />
              </a>
            </Fact>
            <Fact label="Completed">
              <Amount count={own?.completed ?? 0} />
            </Fact>
            <Fact label="Mean time">{meanOf(own)}</Fact>
          </dl>
        </div>
        <PagedTable<Job | Task>
          query={['work', filter]}
          load={(client, page) =>
            isTask
              ? client.listTasks({ ...page, ...filter })
              : client.listJobs({ ...page, ...filter })
          }
          columns={WORK}
          empty={<Empty title="No job or user task is open here" />}
        />
      </>
    );
  }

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

function standingOf(work: Job | Task): string {
  if (!('topic' in work)) return work.assignee ? `Claimed by ${work.assignee}` : 'Unclaimed task';
  const holder = work.worker_id ? `held by ${work.worker_id}` : 'waiting for a worker';
  const failure = work.error_message ? `. It last failed with: ${work.error_message}` : '';
  return `Job on the topic ${work.topic}, ${holder}${failure}`;
}

const WORK: Column<Job | Task>[] = [
  { title: 'Instance', cell: ({ instance_id }) => <InstanceLink id={instance_id} isRowLink /> },
  { title: 'Open work', kind: 'wide', cell: standingOf },
  { title: 'Since', cell: ({ created_at }) => <Time at={created_at} /> },
];
