import { type ReactNode, useState } from 'react';
import { Field } from '../ui/form';

interface SignInProps {
  isRefused: boolean;
  onKey: (key: string) => void;
}

export function SignIn({ isRefused, onKey }: SignInProps): ReactNode {
  const [key, setKey] = useState('');
  return (
    <main className="entrance">
      <form
        className="card form"
        onSubmit={(event) => {
          event.preventDefault();
          onKey(key.trim());
        }}
      >
        <h1 className="brand">
          <img src="icon.svg" alt="" /> Millrace
        </h1>
        <p className="muted">
          This server needs a key: its admin key, or one that an admin has made for you. It is kept
          in this tab until you sign out or close it.
        </p>
        <Field
          label="Key"
          type="password"
          value={key}
          onValue={setKey}
          pattern="[ -~]+"
          title="A key has only ASCII characters."
          required
          autoFocus
        />
        {isRefused && (
          <p className="problem" role="alert">
            The server does not accept that key. It may be mistyped or revoked.
          </p>
        )}
        <button className="primary">Sign in</button>
      </form>
    </main>
  );
}
