import { type Answer, stringifyJson } from '@millrace/client';
import { type ReactNode, useState } from 'react';
import { useLive } from '../api/queries';
import { href, setParams } from '../shell/location';
import { Form } from '../ui/form';
import { plural } from '../ui/format';
import { IconButton } from '../ui/icon';
import { InstanceLink } from '../ui/labels';
import { Loaded } from '../ui/loaded';
import { announce } from '../ui/notices';
import { Panel } from '../ui/page';
import { Problem } from '../ui/problem';
import { Time } from '../ui/time';
import { type Entry, toVariables } from '../values/entries';
import { VariableList } from '../values/variables';
import { VariablesEditor } from '../values/variables-editor';
import { Claim } from './claim';

type TaskDetail = Answer<'getTask'>;

function close(): void {
  setParams({ task: undefined });
}

export function TaskPanel({ id }: { id: string }): ReactNode {
  const task = useLive(['task', id], (client) => client.getTask(id));
  return (
    <Panel
      title={task.data ? task.data.name || task.data.element_id : 'Task'}
      className="task"
      tools={<IconButton name="close" label="Close the task" onClick={close} />}
    >
      {task.data && task.error && <Problem error={task.error} />}
      <Loaded query={task}>{(found) => <TaskView task={found} />}</Loaded>
    </Panel>
  );
}

function TaskView({ task }: { task: TaskDetail }): ReactNode {
  const { id, variables, batch } = task;
  const [entries, setEntries] = useState<Entry[]>([]);
  const candidates = [...task.candidate_users, ...task.candidate_groups];

  function edit(name: string): void {
    if (entries.some((entry) => entry.name === name)) return;
    setEntries([...entries, { name, text: stringifyJson(variables[name], 2) }]);
  }

  return (
    <>
      <dl className="pairs">
        <dt>Instance</dt>
        <dd>
          <InstanceLink id={task.instance_id} />
        </dd>
        <dt>Created</dt>
        <dd>
          <Time at={task.created_at} />
        </dd>
        <dt>Candidates</dt>
        <dd>{candidates.join(', ') || 'anyone'}</dd>
        {batch && (
          <>
            <dt>Batch</dt>
            <dd>
              <a href={href(['batches', batch.id])}>
                {plural(batch.members?.length ?? batch.size ?? 0, 'member')}
              </a>
            </dd>
          </>
        )}
      </dl>
      <Claim task={task} />
      <VariableList
        variables={variables}
        tool={(name) => (
          <IconButton name="edit" label={`Edit ${name}`} onClick={() => edit(name)} />
        )}
      />
      <Form
        submit="Complete"
        needs="worker"
        act={(client) => client.completeTask(id, { variables: toVariables(entries) })}
        onDone={() => {
          announce('The task is completed.');
          close();
        }}
      >
        <VariablesEditor legend="Complete with" entries={entries} onChange={setEntries} />
      </Form>
    </>
  );
}
