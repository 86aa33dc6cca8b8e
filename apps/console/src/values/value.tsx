import { stringifyJson } from '@millrace/client';
import { abbreviate } from '@millrace/text';
import { type ReactNode, useMemo, useState } from 'react';
import { kindOf } from './entries';

const SHORT = 90;

/** A value as JSON, with every digit. A long one is cut short until it is opened. */
export function Value({ value = null }: { value: unknown }): ReactNode {
  const [isOpen, setOpen] = useState(false);
  const line = useMemo(() => oneLine(value), [value]);
  const kind = kindOf(value);
  if (line.length <= SHORT || kind === 'number') {
    return <code className={`value is-${kind}`}>{line}</code>;
  }
  return (
    <details className={`value is-${kind}`} onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>{isOpen ? kind : abbreviate(line, SHORT)}</summary>
      {isOpen && <pre>{stringifyJson(value, 2)}</pre>}
    </details>
  );
}

/** With a space after each comma and colon. No string in JSON holds a line break of its own. */
function oneLine(value: unknown): string {
  return stringifyJson(value, 1).replace(/(,?)\n */g, (_, comma: string) => comma && ', ');
}
