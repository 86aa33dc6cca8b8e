import { type ComponentProps, type ReactNode, useId } from 'react';

interface SelectProps extends ComponentProps<'select'> {
  label: string;
  choices: [value: string, label: string][];
  onValue: (value: string) => void;
}

export function Select({ label, choices, onValue, ...select }: SelectProps): ReactNode {
  const id = useId();
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <select id={id} onChange={(event) => onValue(event.target.value)} {...select}>
        {choices.map(([value, text]) => (
          <option key={value} value={value}>
            {text}
          </option>
        ))}
      </select>
    </div>
  );
}
