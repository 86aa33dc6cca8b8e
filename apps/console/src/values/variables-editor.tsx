import { type KeyboardEvent, type ReactNode, useRef } from 'react';
import { IconButton } from '../ui/icon';
import { type Entry, readValue, temporalTextIn } from './entries';

interface VariablesEditorProps {
  entries: Entry[];
  onChange: (entries: Entry[]) => void;
  legend?: string;
}

const BLANK: Entry = { name: '', text: '' };

/** There is always one more row to type into. */
export function VariablesEditor(props: VariablesEditorProps): ReactNode {
  const { entries, onChange, legend = 'Variables' } = props;

  return (
    <fieldset className="variables-editor">
      <legend>{legend}</legend>
      {[...entries, BLANK].map((entry, index) => (
        <Row
          key={index}
          entry={entry}
          number={index + 1}
          onChange={(changed) => onChange(entries.toSpliced(index, 1, changed))}
          onRemove={entry === BLANK ? undefined : () => onChange(entries.toSpliced(index, 1))}
        />
      ))}
      <small>
        A value is JSON or plain text. For a date, write <code>=date("2030-01-07")</code>.
      </small>
    </fieldset>
  );
}

interface RowProps {
  entry: Entry;
  number: number;
  onChange: (entry: Entry) => void;
  onRemove?: () => void;
}

function Row({ entry: { name, text }, number, onChange, onRemove }: RowProps): ReactNode {
  const valueField = useRef<HTMLTextAreaElement>(null);
  const reading = readValue(text);
  const temporal = reading.ok && temporalTextIn(reading.value);

  /** Enter would submit the form, and so complete a task, before the value is typed. */
  function goOnToValue(event: KeyboardEvent): void {
    if (event.key !== 'Enter' || event.nativeEvent.isComposing) return;
    event.preventDefault();
    valueField.current?.focus();
  }

  return (
    <div>
      <input
        aria-label={`Name ${number}`}
        placeholder="name"
        spellCheck={false}
        value={name}
        onChange={(event) => onChange({ name: event.target.value, text })}
        onKeyDown={goOnToValue}
      />
      <textarea
        ref={valueField}
        aria-label={`Value ${number}`}
        aria-invalid={!reading.ok}
        placeholder="value"
        spellCheck={false}
        rows={Math.min(text.split('\n').length, 10)}
        value={text}
        onChange={(event) => onChange({ name, text: event.target.value })}
        onKeyDown={submitOnCtrlEnter}
      />
      <small>{(name || text) && (reading.ok ? reading.kind : 'not JSON')}</small>
      {onRemove && <IconButton name="close" label={`Remove row ${number}`} onClick={onRemove} />}
      {temporal && (
        <p role="note">
          "{temporal}" is sent as text. For a date, time or duration, begin the value with{' '}
          <code>=</code> and write <code>@"{temporal}"</code>.
        </p>
      )}
    </div>
  );
}

function submitOnCtrlEnter(event: KeyboardEvent<HTMLTextAreaElement>): void {
  const isWanted = event.key === 'Enter' && (event.ctrlKey || event.metaKey);
  if (isWanted) event.currentTarget.form?.requestSubmit();
}
