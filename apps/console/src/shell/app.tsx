import { ApiError, Client } from '@millrace/client';
import { QueryClientProvider, useQuery } from '@tanstack/react-query';
import { type ReactNode, useEffect, useMemo, useState } from 'react';
import { createCache } from '../api/queries';
import { type Identity, SessionContext } from '../api/session';
import { Pending } from '../ui/loaded';
import { storedText } from '../ui/stored-text';
import { Frame } from './frame';
import { usePlace } from './location';
import { SignIn } from './sign-in';

const storedKey = storedText('sessionStorage', 'millrace.key');
const IDENTIFY_MS = 5000;

export function App(): ReactNode {
  const [key, setKey] = useState(storedKey.read);
  const { org } = usePlace().params;
  // A cache for each key and org, so that nothing of one shows under another.
  const cache = useMemo(createCache, [key, org]);

  function changeKey(next?: string): void {
    storedKey.write(next);
    setKey(next);
  }

  return (
    <QueryClientProvider client={cache} key={JSON.stringify([key, org])}>
      <SessionProvider apiKey={key} org={org} onKey={changeKey} />
    </QueryClientProvider>
  );
}

interface SessionProviderProps {
  apiKey?: string;
  org?: string;
  onKey: (key?: string) => void;
}

function SessionProvider({ apiKey: key, org, onKey }: SessionProviderProps): ReactNode {
  const client = useMemo(() => new Client({ key, org, retries: 1 }), [key, org]);
  const { data: identity, error } = useQuery({
    queryKey: ['me'],
    queryFn: () => identify(key),
    refetchInterval: ({ state }) => state.data !== null && IDENTIFY_MS,
  });

  // /docs sends its reader here to sign in.
  const returnsToDocs = usePlace().params.next === 'docs' && Boolean(identity);
  useEffect(() => {
    if (returnsToDocs) location.replace('docs');
  }, [returnsToDocs]);

  if (identity === null) return <SignIn isRefused={key !== undefined} onKey={onKey} />;
  if (!identity) {
    return (
      <main className="entrance">
        <Pending error={error} />
      </main>
    );
  }
  const signOut = key === undefined ? undefined : () => onKey();
  const session = { client, identity, signOut, org: org ?? identity.org_id ?? 'default' };
  return (
    <SessionContext value={session}>
      <Frame />
    </SessionContext>
  );
}

/** Null if the server needs a key and none was given, or if it refuses the key. */
async function identify(key?: string): Promise<Identity | null> {
  try {
    return await new Client({ key, retries: 0 }).getIdentity();
  } catch (error) {
    if (error instanceof ApiError && error.status === 401) return null;
    throw error;
  }
}
