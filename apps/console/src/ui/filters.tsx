import type { ReactNode } from 'react';
import { setParams, usePlace } from '../shell/location';

interface FilterProps {
  /** Its parameter in the address. */
  name: string;
  label: string;
}

function narrow(name: string, value?: string): void {
  setParams({ [name]: value, cursor: undefined });
}

export function TextFilter({ name, label }: FilterProps): ReactNode {
  const value = usePlace().params[name] ?? '';
  return (
    <input
      type="search"
      aria-label={label}
      placeholder={label}
      value={value}
      onChange={(event) => narrow(name, event.target.value)}
    />
  );
}

interface ChoiceProps extends FilterProps {
  /** The value '' leaves the parameter out. */
  choices: [value: string, label: string][];
}

export function Choice({ name, label, choices }: ChoiceProps): ReactNode {
  const current = usePlace().params[name] ?? '';
  return (
    <div className="choice" role="group" aria-label={label}>
      {choices.map(([value, text]) => (
        <button key={value} aria-pressed={value === current} onClick={() => narrow(name, value)}>
          {text}
        </button>
      ))}
    </div>
  );
}

export function Switch({ name, label }: FilterProps): ReactNode {
  const isOn = usePlace().params[name] !== undefined;
  return (
    <label className="switch">
      <input type="checkbox" checked={isOn} onChange={() => narrow(name, isOn ? '' : 'true')} />
      {label}
    </label>
  );
}

/** A filter that a link has set, and that can only be removed. */
export function Chip({ name, label }: { name: string; label: ReactNode }): ReactNode {
  if (usePlace().params[name] === undefined) return null;
  return (
    <button className="chip" title="Remove this filter" onClick={() => narrow(name)}>
      {label} <span aria-hidden>×</span>
    </button>
  );
}
