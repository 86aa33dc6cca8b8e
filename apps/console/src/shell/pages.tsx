import type { ComponentType, ReactNode } from 'react';
import { BatchPage } from '../batches/batch-page';
import { BatchesPage } from '../batches/batches-page';
import { DecisionPage } from '../decisions/decision-page';
import { DecisionsPage } from '../decisions/decisions-page';
import { IncidentsPage } from '../instances/incident-list';
import { InstancesPage } from '../instances/instance-list';
import { InstancePage } from '../instances/instance-page';
import { OperationPage, OperationsPage } from '../operations/operations-page';
import { ProcessPage } from '../processes/process-page';
import { ProcessesPage } from '../processes/processes-page';
import { SendPage } from '../signals/send-page';
import { TasksPage } from '../tasks/tasks-page';
import { Empty, Page } from '../ui/page';
import { href } from './location';

export interface Section {
  path: string;
  label: string;
  /** Pressed after `g`. */
  shortcut: string;
  List: ComponentType;
  Item?: ComponentType<{ id: string }>;
}

export const HOME = 'processes';

export const SECTIONS: Section[] = [
  { path: HOME, label: 'Processes', shortcut: 'p', List: ProcessesPage, Item: ProcessPage },
  { path: 'instances', label: 'Instances', shortcut: 'i', List: InstancesPage, Item: InstancePage },
  { path: 'incidents', label: 'Incidents', shortcut: 'n', List: IncidentsPage },
  {
    path: 'operations',
    label: 'Operations',
    shortcut: 'o',
    List: OperationsPage,
    Item: OperationPage,
  },
  { path: 'tasks', label: 'Tasks', shortcut: 't', List: TasksPage },
  { path: 'decisions', label: 'Decisions', shortcut: 'd', List: DecisionsPage, Item: DecisionPage },
  { path: 'batches', label: 'Batches', shortcut: 'b', List: BatchesPage, Item: BatchPage },
  { path: 'send', label: 'Send', shortcut: 's', List: SendPage },
];

export function CurrentPage({ path: [name = HOME, id] }: { path: string[] }): ReactNode {
  const section = SECTIONS.find(({ path }) => path === name);
  if (section && id === undefined) return <section.List />;
  if (section?.Item && id !== undefined) return <section.Item id={id} />;
  return (
    <Page title="Not found">
      <Empty title="There is no page at this address">
        Go to the <a href={href([HOME])}>processes</a>.
      </Empty>
    </Page>
  );
}
