import type { UseQueryResult } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { Problem } from './problem';

interface LoadedProps<Data> {
  query: UseQueryResult<Data>;
  children: (data: Data) => ReactNode;
}

/** What has been loaded stays in view when a refresh fails. */
export function Loaded<Data>({ query, children }: LoadedProps<Data>): ReactNode {
  return query.data === undefined ? <Pending error={query.error} /> : children(query.data);
}

/** Like `Loaded`, for the main data of a page. */
export function LoadedPage<Data>({ query, children }: LoadedProps<Data>): ReactNode {
  if (query.data !== undefined) return children(query.data);
  return (
    <main className="page">
      <Pending error={query.error} />
    </main>
  );
}

export function Pending({ error }: { error: Error | null }): ReactNode {
  // Each new attempt clears `error`, which would make the message blink.
  const [shown, setShown] = useState(error);
  if (error && error !== shown) setShown(error);
  return (
    <div className="pending">
      {shown ? <Problem error={shown} /> : <p className="loading">Loading…</p>}
    </div>
  );
}
