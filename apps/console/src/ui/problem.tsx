import { ApiError, ConnectionError, type Fault } from '@millrace/client';
import type { ReactNode } from 'react';
import { plural } from './format';

const NO_ANSWER = 'The server does not answer.';

export function messageOf(error: Error): string {
  if (error.name === 'TimeoutError') return NO_ANSWER;
  if (!(error instanceof ConnectionError)) return error.message;
  if (!error.idempotencyKey) return NO_ANSWER;
  return `${NO_ANSWER} Check whether this took effect before you repeat it.`;
}

export function Problem({ error }: { error: Error }): ReactNode {
  const faults = error instanceof ApiError ? error.errors : [];
  const message = messageOf(error);
  // The API's message often only repeats the faults.
  const isRepeated = faults[0] !== undefined && message.includes(faults[0].message);
  return (
    <div className="problem" role="alert">
      <p>{isRepeated ? `${plural(faults.length, 'fault')} to fix:` : message}</p>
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
