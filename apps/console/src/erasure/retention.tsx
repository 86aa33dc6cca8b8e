import type { Retention } from '@millrace/client';
import { type ReactNode, useState } from 'react';
import { useLive } from '../api/queries';
import { DialogButton } from '../ui/buttons';
import { Field, Form } from '../ui/form';
import { Loaded } from '../ui/loaded';
import { announce } from '../ui/notices';

const FOR_EVER = 'forever';
const LONGEST_PAGE = 1000;

export function RetentionButton(): ReactNode {
  return (
    <DialogButton needs="viewer" label="Retention" heading="How long ended instances are kept">
      {(close) => <RetentionDialog onDone={close} />}
    </DialogButton>
  );
}

function RetentionDialog({ onDone }: { onDone: () => void }): ReactNode {
  // The key is new each time, so the form never begins with an earlier policy.
  const [openedAt] = useState(Date.now);
  const query = useLive(['retention', openedAt], async (client) => {
    const processes = await client.listProcesses({ latest: true, limit: LONGEST_PAGE });
    return { policy: await client.getRetention(), keys: processes.items.map(({ key }) => key) };
  });
  return <Loaded query={query}>{(data) => <RetentionForm {...data} onDone={onDone} />}</Loaded>;
}

interface RetentionFormProps {
  policy: Retention;
  keys: string[];
  onDone: () => void;
}

function toPeriod(text: string): string | null {
  return ['', FOR_EVER].includes(text.trim().toLowerCase()) ? null : text.trim();
}

function RetentionForm({ policy, keys, onDone }: RetentionFormProps): ReactNode {
  const [history, setHistory] = useState(policy.history ?? '');
  const [own, setOwn] = useState(
    () =>
      new Map(Object.entries(policy.processes).map(([key, period]) => [key, period ?? FOR_EVER])),
  );
  const periods = [...own]
    .filter(([, text]) => text.trim())
    .map(([key, text]) => [key, toPeriod(text)]);
  const next = { history: toPeriod(history), processes: Object.fromEntries(periods) };

  return (
    <Form
      submit="Save"
      needs="admin"
      isDangerous={next.history !== null || periods.some(([, period]) => period !== null)}
      act={(client) => client.setRetention(next)}
      onDone={() => {
        announce('Saved.');
        onDone();
      }}
    >
      <p>
        An instance is erased once it has been ended for this long. Saving also erases those that
        are already older, and that cannot be undone.
      </p>
      <Field
        label="All processes"
        hint={`A duration such as P90D or P7Y, or “${FOR_EVER}”.`}
        placeholder={FOR_EVER}
        value={history}
        onValue={setHistory}
      />
      {[...new Set([...keys, ...own.keys()])].map((key) => (
        <Field
          key={key}
          label={`Process ${key}`}
          placeholder="as for all processes"
          value={own.get(key) ?? ''}
          onValue={(text) => setOwn(new Map(own).set(key, text))}
        />
      ))}
    </Form>
  );
}
