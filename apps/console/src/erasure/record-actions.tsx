import type { Client, Instance } from '@millrace/client';
import { type ReactNode, useState } from 'react';
import { go, href } from '../shell/location';
import { isRunning } from '../instances/instance-state';
import { ActionButton, DialogButton } from '../ui/buttons';
import { Field, Form } from '../ui/form';
import { plural } from '../ui/format';
import { announce } from '../ui/notices';

/** Long enough for the browser to begin the download. */
const KEEP_FILE_MS = 60_000;

/** A link could not send the key, so the file is fetched first. */
async function saveProof(client: Client, id: string): Promise<void> {
  const file = await new Response(await client.downloadProof(id)).blob();
  const link = document.createElement('a');
  link.href = URL.createObjectURL(file);
  link.download = `proof-${id}.json`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), KEEP_FILE_MS);
}

/** What can be done with an instance's history: prove it and, once it has ended, erase it. */
export function RecordActions({ instance }: { instance: Instance }): ReactNode {
  return (
    <>
      {!instance.quarantined && (
        <ActionButton
          needs="viewer"
          title="Download the history as a file that can be checked offline"
          act={(client) => saveProof(client, instance.id)}
          done="Downloaded. “millrace verify” checks the file."
        >
          Proof
        </ActionButton>
      )}
      {!isRunning(instance) && (
        <DialogButton needs="admin" className="danger" label="Erase" heading="Erase this instance?">
          {() => <EraseForm id={instance.id} />}
        </DialogButton>
      )}
    </>
  );
}

function EraseForm({ id }: { id: string }): ReactNode {
  const [reason, setReason] = useState('');
  return (
    <Form
      submit="Erase for good"
      needs="admin"
      isDangerous
      act={(client) => client.eraseInstance(id, { reason: reason || undefined })}
      onDone={({ erased }) => {
        announce(`Erased ${plural(erased.length, 'instance')}.`);
        go(href(['instances']));
      }}
    >
      <p>
        Its history and its values are removed, and so are the instances that it called. Only a note
        of who erased it, and when, remains. This cannot be undone.
      </p>
      <Field
        label="Reason"
        hint="It is kept, so leave personal data out."
        value={reason}
        onValue={setReason}
      />
    </Form>
  );
}
