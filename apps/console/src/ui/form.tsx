import type { Client } from '@millrace/client';
import { type ComponentProps, type ReactNode, useId } from 'react';
import { useAction } from '../api/queries';
import { type Role, useRoleRefusal } from '../api/session';
import { Problem } from './problem';

interface FieldProps extends ComponentProps<'input'> {
  label: string;
  hint?: string;
  onValue: (value: string) => void;
}

export function Field({ label, hint, onValue, ...input }: FieldProps): ReactNode {
  const id = useId();
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <input
        id={id}
        aria-describedby={hint && `${id}-hint`}
        autoComplete="off"
        spellCheck={false}
        onChange={(event) => onValue(event.target.value)}
        {...input}
      />
      {hint && <small id={`${id}-hint`}>{hint}</small>}
    </div>
  );
}

interface FormProps<Result> {
  submit: string;
  needs: Role;
  isDangerous?: boolean;
  act: (client: Client) => Promise<Result>;
  onDone?: (result: Result) => void;
  /** What to say below the form when it has worked. */
  outcome?: (result: Result) => string;
  children: ReactNode;
}

/** A form that calls the API. If that is refused it says why, and keeps what was typed. */
export function Form<Result>(props: FormProps<Result>): ReactNode {
  const { submit, needs, isDangerous, act, onDone, outcome, children } = props;
  const refusal = useRoleRefusal(needs);
  const action = useAction(async (client) => {
    const result = await act(client);
    // Before the page refreshes, which may remove this form.
    onDone?.(result);
    return result;
  });

  return (
    <form
      className="form"
      onSubmit={(event) => {
        event.preventDefault();
        if (!action.isPending) action.mutate();
      }}
    >
      {children}
      {action.error && <Problem error={action.error} />}
      <footer>
        <p role="status">{action.isSuccess ? outcome?.(action.data) : refusal}</p>
        <button
          className={isDangerous ? 'dangerous' : 'primary'}
          disabled={refusal !== undefined}
          aria-busy={action.isPending}
          aria-disabled={action.isPending}
        >
          {submit}
        </button>
      </footer>
    </form>
  );
}
