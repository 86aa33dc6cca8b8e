import type { Task } from '@millrace/client';
import type { ReactNode } from 'react';
import { hrefWith, usePlace } from '../shell/location';
import { Chip, TextFilter } from '../ui/filters';
import { shortId } from '../ui/format';
import { InstanceLink, ProcessLink } from '../ui/labels';
import { Empty, Page } from '../ui/page';
import { PagedTable } from '../ui/paged-table';
import type { Column } from '../ui/table';
import { Elapsed } from '../ui/time';
import { TaskPanel } from './task-panel';

const COLUMNS: Column<Task>[] = [
  {
    title: 'Task',
    kind: 'wide',
    cell: ({ id, name, element_id, batch }) => (
      <>
        <a className="row-link" href={hrefWith({ task: id })}>
          {name || element_id}
        </a>
        {batch && <span className="aside">in a batch</span>}
      </>
    ),
  },
  { title: 'Process', cell: ({ definition_id }) => <ProcessLink definitionId={definition_id} /> },
  { title: 'Instance', cell: ({ instance_id }) => <InstanceLink id={instance_id} /> },
  { title: 'Assignee', cell: ({ assignee }) => assignee ?? <span className="faint">nobody</span> },
  { title: 'Groups', cell: ({ candidate_groups }) => candidate_groups.join(', ') },
  { title: 'Open for', kind: 'number', cell: ({ created_at }) => <Elapsed from={created_at} /> },
];

export function TasksPage(): ReactNode {
  const { task, assignee, candidate_group, instance_id } = usePlace().params;
  const filter = { assignee, candidate_group, instance_id };
  const isNarrowed = Object.values(filter).some(Boolean);

  return (
    <Page title="Tasks">
      <div className={task ? 'beside' : undefined}>
        <div className="card">
          <div className="filters">
            <TextFilter name="assignee" label="Assignee" />
            <TextFilter name="candidate_group" label="Candidate group" />
            <Chip name="instance_id" label={`Instance ${shortId(instance_id ?? '')}`} />
          </div>
          <PagedTable
            query={['tasks', filter]}
            load={(client, page) => client.listTasks({ ...filter, ...page })}
            columns={COLUMNS}
            isSelected={({ id }) => id === task}
            empty={
              <Empty title={isNarrowed ? 'No task matches' : 'No open task'}>
                {isNarrowed
                  ? 'Remove a filter. A name must match in full.'
                  : 'A task shows here when an instance reaches a user task.'}
              </Empty>
            }
          />
        </div>
        {task && <TaskPanel key={task} id={task} />}
      </div>
    </Page>
  );
}
