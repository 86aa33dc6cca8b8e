import type { Task } from '@millrace/client';
import { type ReactNode, useState } from 'react';
import { ActionButton } from '../ui/buttons';
import { Field, Form } from '../ui/form';
import { storedText } from '../ui/stored-text';

const storedName = storedText('localStorage', 'millrace.assignee');

export function Claim({ task: { id, assignee } }: { task: Task }): ReactNode {
  const [name, setName] = useState(() => storedName.read() ?? '');
  if (assignee !== null) {
    return (
      <div className="claim">
        <p>
          Claimed by <b>{assignee}</b>
        </p>
        <ActionButton
          needs="worker"
          act={(client) => client.claimTask(id, { assignee: null })}
          done="The task is free again."
        >
          Give back
        </ActionButton>
      </div>
    );
  }
  return (
    <div className="claim">
      <Form
        submit="Claim"
        needs="worker"
        act={(client) => client.claimTask(id, { assignee: name.trim() })}
        onDone={() => storedName.write(name.trim())}
      >
        <Field label="Your name" value={name} onValue={setName} required />
      </Form>
    </div>
  );
}
