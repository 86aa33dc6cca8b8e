import { ApiError, ConnectionError, type Fault } from '@millrace/client';
import type { UseQueryResult } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { plural } from './format';

export function messageOf(error: Error): string {
  if (!(error instanceof ConnectionError)) return error.message;
  const doubt = error.idempotencyKey ? ' Look whether this took effect before you repeat it.' : '';
  return `The server does not answer.${doubt}`;
}

export function Problem({ error }: { error: Error }): ReactNode {
  const faults = error instanceof ApiError ? error.errors : [];
  const message = messageOf(error);
  // The API's sentence often only strings the faults together.
  const isRepeated = faults[0] !== undefined && message.includes(faults[0].message);
  return (
    <div className="problem" role="alert">
      <p>{isRepeated ? `${plural(faults.length, 'fault')} to mend:` : message}</p>
      <Faults faults={faults} />
    </div>
  );
}

export function Faults({ faults }: { faults: Fault[] }): ReactNode {
  if (faults.length === 0) return null;
  return (
    <ul className="faults">
      {faults.map(({ resource, element_id, line, message }, index) => (
        <li key={index}>
          <div>
            {element_id && <code>{element_id}</code>}
            <span className="muted">
              {[resource, line && `line ${line}`].filter(Boolean).join(', ')}
            </span>
          </div>
          {message}
        </li>
      ))}
    </ul>
  );
}

interface LoadedProps<Data> {
  query: UseQueryResult<Data>;
  children: (data: Data) => ReactNode;
}

/** What has been loaded stays in view when a refresh fails. */
export function Loaded<Data>({ query, children }: LoadedProps<Data>): ReactNode {
  if (query.data !== undefined) return children(query.data);
  // Each new attempt clears `error`, which would make the message blink.
  return <Pending error={query.error} />;
}

function Pending({ error }: { error: Error | null }): ReactNode {
  const [shown, setShown] = useState(error);
  if (error && error !== shown) setShown(error);
  return <div className="pending">{shown ? <Problem error={shown} /> : <Loading />}</div>;
}

export function Loading(): ReactNode {
  return <p className="loading">Loading…</p>;
}
