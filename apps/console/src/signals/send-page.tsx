import type { Answer } from '@millrace/client';
import { type ReactNode, useState } from 'react';
import { Field, Form } from '../ui/form';
import { plural } from '../ui/format';
import { Page, Panel } from '../ui/page';
import { type Entry, toVariables } from '../values/entries';
import { VariablesEditor } from '../values/variables-editor';

const OUTCOMES: Record<Answer<'publishMessage'>['outcome'], string> = {
  correlated: 'Delivered to an instance that waited for it.',
  started: 'It started a new instance.',
  buffered: 'Nothing waits for it yet. It is kept until its time to live ends.',
  duplicate: 'A message with this id has been published before, so this one did nothing.',
  dropped: 'Nothing waits for it, so it was dropped. Give it a time to live to keep it.',
};

export function SendPage(): ReactNode {
  return (
    <Page title="Send">
      <div className="halves">
        <Panel title="Broadcast a signal" className="padded">
          <SignalForm />
        </Panel>
        <Panel title="Publish a message" className="padded">
          <MessageForm />
        </Panel>
      </div>
    </Page>
  );
}

function SignalForm(): ReactNode {
  const [name, setName] = useState('');
  const [entries, setEntries] = useState<Entry[]>([]);
  return (
    <Form
      submit="Broadcast"
      needs="operator"
      act={(client) =>
        client.broadcastSignal({ signal_name: name, variables: toVariables(entries) })
      }
      outcome={({ recipients }) =>
        recipients === 0
          ? 'Nothing waits for this signal, so it did nothing.'
          : `Sent to ${plural(recipients, 'recipient')}.`
      }
    >
      <Field
        label="Signal name"
        hint="It reaches every instance that waits for it now, and every start event that listens."
        value={name}
        onValue={setName}
        required
      />
      <VariablesEditor entries={entries} onChange={setEntries} />
    </Form>
  );
}

function MessageForm(): ReactNode {
  const [name, setName] = useState('');
  const [key, setKey] = useState('');
  const [ttl, setTtl] = useState('');
  const [entries, setEntries] = useState<Entry[]>([]);
  return (
    <Form
      submit="Publish"
      needs="operator"
      act={(client) =>
        client.publishMessage({
          message_name: name,
          correlation_key: key || undefined,
          ttl: ttl.trim() || undefined,
          variables: toVariables(entries),
        })
      }
      outcome={({ outcome }) => OUTCOMES[outcome]}
    >
      <Field
        label="Message name"
        hint="It reaches one instance that waits for it, or starts one."
        value={name}
        onValue={setName}
        required
      />
      <Field label="Correlation key" value={key} onValue={setKey} />
      <Field
        label="Time to live"
        hint="Optional. How long to keep it if nothing waits for it yet, such as PT10M."
        value={ttl}
        onValue={setTtl}
      />
      <VariablesEditor entries={entries} onChange={setEntries} />
    </Form>
  );
}
