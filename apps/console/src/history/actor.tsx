import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { useSession } from '../api/session';
import { actorInWords } from './wording';

const NAMES_FRESH_MS = 10_000;

/** Who caused something. A key is shown by its name, unless it has none or has been revoked. */
export function Actor({ actor }: { actor: string }): ReactNode {
  const { client } = useSession();
  const { data: keyNames } = useQuery({
    queryKey: ['key names'],
    queryFn: async () => {
      const keys = await client.listKeyNames({ limit: 1000 }).all();
      return new Map(keys.map(({ id, name }) => [id, name]));
    },
    enabled: actor.startsWith('key:'),
    staleTime: NAMES_FRESH_MS,
  });
  return actorInWords(actor, keyNames);
}
