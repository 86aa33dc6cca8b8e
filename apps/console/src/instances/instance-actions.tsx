import { type Instance, stringifyJson } from '@millrace/client';
import { type ReactNode, useState } from 'react';
import { ActionButton, DialogButton } from '../ui/buttons';
import { Form } from '../ui/form';
import { Icon } from '../ui/icon';
import { type Entry, toVariables } from '../values/entries';
import { VariablesEditor } from '../values/variables-editor';

export function InstanceActions({ instance: { id, state } }: { instance: Instance }): ReactNode {
  const isSuspended = state === 'suspended';
  return (
    <>
      <DialogButton needs="operator" label="Set variables" heading="Set variables">
        {(close) => <SetVariables id={id} initial={[]} onDone={close} />}
      </DialogButton>
      <ActionButton
        needs="operator"
        act={(client) => (isSuspended ? client.resumeInstance(id) : client.suspendInstance(id))}
        done={isSuspended ? 'The instance runs again.' : 'The instance rests until it is resumed.'}
      >
        {isSuspended ? 'Resume' : 'Suspend'}
      </ActionButton>
      <CancelButton id={id}>
        It ends where it stands, with its jobs, tasks and the instances that it called. Its history
        is kept. This cannot be undone.
      </CancelButton>
    </>
  );
}

/** `children` say what a cancellation does to this instance. */
export function CancelButton({ id, children }: { id: string; children: ReactNode }): ReactNode {
  return (
    <DialogButton
      needs="operator"
      className="danger"
      label="Cancel"
      heading="Cancel this instance?"
    >
      {(close) => (
        <Form
          submit="Cancel the instance"
          needs="operator"
          isDangerous
          act={(client) => client.cancelInstance(id)}
          onDone={close}
        >
          <p>{children}</p>
        </Form>
      )}
    </DialogButton>
  );
}

export function EditVariable({ instance, name }: { instance: Instance; name: string }): ReactNode {
  return (
    <DialogButton
      needs="operator"
      className="quiet icon"
      aria-label={`Edit ${name}`}
      label={<Icon name="edit" />}
      heading="Set variables"
    >
      {(close) => (
        <SetVariables
          id={instance.id}
          initial={[{ name, text: stringifyJson(instance.variables[name], 2) }]}
          onDone={close}
        />
      )}
    </DialogButton>
  );
}

interface SetVariablesProps {
  id: string;
  initial: Entry[];
  onDone: () => void;
}

function SetVariables({ id, initial, onDone }: SetVariablesProps): ReactNode {
  const [entries, setEntries] = useState(initial);
  return (
    <Form
      submit="Set"
      needs="operator"
      act={(client) => client.setVariables(id, { variables: toVariables(entries) })}
      onDone={onDone}
    >
      <VariablesEditor
        legend="The others keep their values"
        entries={entries}
        onChange={setEntries}
      />
    </Form>
  );
}
