import type { ReactNode } from 'react';
import { IconButton } from '../ui/icon';
import { type Entry, readValue } from './entries';

interface VariablesEditorProps {
  entries: Entry[];
  onChange: (entries: Entry[]) => void;
  legend?: string;
}

const BLANK: Entry = { name: '', text: '' };

/** There is always one more row to type into. */
export function VariablesEditor(props: VariablesEditorProps): ReactNode {
  const { entries, onChange, legend = 'Variables' } = props;

  function change(index: number, part: Partial<Entry>): void {
    onChange(entries.toSpliced(index, 1, { ...(entries[index] ?? BLANK), ...part }));
  }

  return (
    <fieldset className="variables-editor">
      <legend>{legend}</legend>
      {[...entries, BLANK].map(({ name, text }, index) => {
        const reading = readValue(text);
        return (
          <div key={index}>
            <input
              aria-label={`Name ${index + 1}`}
              placeholder="name"
              spellCheck={false}
              value={name}
              onChange={(event) => change(index, { name: event.target.value })}
            />
            <textarea
              aria-label={`Value ${index + 1}`}
              aria-invalid={!reading.ok}
              placeholder="value"
              spellCheck={false}
              rows={Math.min(text.split('\n').length, 10)}
              value={text}
              onChange={(event) => change(index, { text: event.target.value })}
              onKeyDown={(event) => {
                if (event.key !== 'Enter' || !(event.ctrlKey || event.metaKey)) return;
                event.currentTarget.form?.requestSubmit();
              }}
            />
            <small>{(name || text) && (reading.ok ? reading.kind : 'not JSON')}</small>
            {index < entries.length && (
              <IconButton
                name="close"
                label={`Remove row ${index + 1}`}
                onClick={() => onChange(entries.toSpliced(index, 1))}
              />
            )}
          </div>
        );
      })}
      <small>
        A value is JSON or plain text. For a date, write <code>=date("2030-01-07")</code>.
      </small>
    </fieldset>
  );
}
