import type { ProcessDefinition } from '@millrace/client';
import { type ReactNode, useState } from 'react';
import { useModel } from '../diagram/use-model';
import { go, href } from '../shell/location';
import { DialogButton } from '../ui/buttons';
import { Field, Form } from '../ui/form';
import { Select } from '../ui/select';
import { type Entry, toVariables } from '../values/entries';
import { VariablesEditor } from '../values/variables-editor';

interface StartProps {
  process: ProcessDefinition;
  isPrimary?: boolean;
}

export function StartButton({ process, isPrimary }: StartProps): ReactNode {
  return (
    <DialogButton
      needs="operator"
      className={isPrimary ? 'primary' : 'small'}
      label={isPrimary ? 'Start an instance' : 'Start'}
      heading={`Start ${process.name || process.key}, version ${process.version}`}
    >
      {() => <StartForm process={process} />}
    </DialogButton>
  );
}

function StartForm({ process }: StartProps): ReactNode {
  const [businessKey, setBusinessKey] = useState('');
  const [entries, setEntries] = useState<Entry[]>([]);
  const [startAt, setStartAt] = useState('');
  const model = useModel(process.id).data;
  const elements = (model?.startableIn(process.key) ?? []).map((id): [string, string] => [
    id,
    model?.nameOf(id) ?? id,
  ]);
  return (
    <Form
      submit="Start"
      needs="operator"
      act={(client) =>
        client.startInstance({
          definition_id: process.id,
          business_key: businessKey || undefined,
          start_at: startAt ? [startAt] : undefined,
          variables: toVariables(entries),
        })
      }
      onDone={({ id }) => go(href(['instances', id]))}
    >
      <Field
        label="Business key"
        hint="Optional. Your own name for the instance, such as an order number."
        value={businessKey}
        onValue={setBusinessKey}
      />
      <Select
        label="Begin at"
        choices={[['', 'The start event'], ...elements]}
        value={startAt}
        onValue={setStartAt}
      />
      <VariablesEditor entries={entries} onChange={setEntries} />
    </Form>
  );
}
