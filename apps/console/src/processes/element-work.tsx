import type { Job, Task } from '@millrace/client';
import type { ReactNode } from 'react';
import type { Model } from '../diagram/model';
import { InstanceTable } from '../instances/instance-list';
import { hrefWith, usePlace } from '../shell/location';
import { Chip, Choice } from '../ui/filters';
import { Amount, InstanceLink } from '../ui/labels';
import { Empty, Fact } from '../ui/page';
import { PagedTable } from '../ui/paged-table';
import type { Column } from '../ui/table';
import { Time } from '../ui/time';
import { type ElementStatistics, meanOf } from './statistics';

function statusOf(work: Job | Task): string {
  if (!('topic' in work)) return work.assignee ? `Claimed by ${work.assignee}` : 'Unclaimed task';
  const holder = work.worker_id ? `held by ${work.worker_id}` : 'waiting for a worker';
  const failure = work.error_message ? `. It last failed with: ${work.error_message}` : '';
  const expiries = work.expired_locks > 0 ? `. Expired locks: ${work.expired_locks}` : '';
  return `Job on the topic ${work.topic}, ${holder}${expiries}${failure}`;
}

const WORK: Column<Job | Task>[] = [
  { title: 'Instance', cell: ({ instance_id }) => <InstanceLink id={instance_id} isRowLink /> },
  { title: 'Open work', kind: 'wide', cell: statusOf },
  { title: 'Since', cell: ({ created_at }) => <Time at={created_at} /> },
];

interface ElementWorkProps {
  definitionId: string;
  model: Model;
  element: string;
  figures?: ElementStatistics;
}

/** One element's figures, and the work or the instances that are there. */
export function ElementWork({
  definitionId,
  model,
  element,
  figures,
}: ElementWorkProps): ReactNode {
  const isTask = model.kindOf(element) === 'User task';
  const hasWork = /^(Service|Send|User|Script|Business rule) task$/.test(model.kindOf(element));
  const { list } = usePlace().params;
  const showsWork = hasWork && list !== 'instances';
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
            <Amount count={figures?.active ?? 0} />
          </Fact>
          <Fact label="Incidents">
            <a href={hrefWith({ tab: 'incidents', cursor: undefined })}>
              <Amount count={figures?.incidents ?? 0} isBad />
            </a>
          </Fact>
          <Fact label="Completed">
            <Amount count={figures?.completed ?? 0} />
          </Fact>
          <Fact label="Mean time">{meanOf(figures)}</Fact>
        </dl>
        {hasWork && (
          <Choice
            name="list"
            label="List"
            choices={[
              ['', 'Open work'],
              ['instances', 'Instances here'],
            ]}
          />
        )}
      </div>
      {showsWork ? (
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
      ) : (
        <InstanceTable filter={filter} empty={<Empty title="No instance is here now" />} />
      )}
    </>
  );
}
