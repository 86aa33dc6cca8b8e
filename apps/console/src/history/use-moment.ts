import type { Client, HistoryEvent, Instance, Variables } from '@millrace/client';
import {
  keepPreviousData,
  type QueryClient,
  useQuery,
  useQueryClient,
  type UseQueryResult,
} from '@tanstack/react-query';
import { useState } from 'react';
import { UNCHANGING } from '../api/queries';
import { useSession } from '../api/session';
import { readEvents } from './events';
import { chunksAround } from './window';

/** An instance just after one event. It is loaded as a whole, so that all panels agree. */
export interface Moment {
  isPast: boolean;
  instance: Instance;
  /** For a moment in the past, the variables just before the event. */
  before?: Variables;
  event: HistoryEvent;
  /** The events around it. */
  events: HistoryEvent[];
}

/** The moment at version `at`, or the present. */
export function useMoment(present: Instance, at?: number): UseQueryResult<Moment> {
  const { client } = useSession();
  const cache = useQueryClient();
  const [asked, setAsked] = useState(at);
  const query = useQuery({
    ...UNCHANGING,
    queryKey: ['moment', present.id, present.version, asked],
    queryFn: () => loadMoment(client, cache, present, asked),
    gcTime: 5000,
    structuralSharing: false,
    placeholderData: keepPreviousData,
  });
  // One moment is loaded at a time: a dragged slider skips those that it passes meanwhile.
  if (asked !== at && !query.isFetching) setAsked(at);
  return query;
}

async function loadMoment(
  client: Client,
  cache: QueryClient,
  present: Instance,
  at?: number,
): Promise<Moment> {
  const { id } = present;
  const version = at ?? present.version;

  function remember<Data>(key: unknown[], load: () => Promise<Data>): Promise<Data> {
    return cache.fetchQuery({ queryKey: key, queryFn: load, staleTime: 'static' });
  }

  async function stateAt(at_version: number): Promise<Instance> {
    if (at_version === present.version) return present;
    return remember(['state', id, at_version], () => client.getInstance(id, { at_version }));
  }

  const chunks = chunksAround(version, present.version).map((chunk) =>
    remember(['events', id, chunk], () => readEvents(client, id, chunk)),
  );
  const isPast = at !== undefined;
  const [instance, previous, pages] = await Promise.all([
    stateAt(version),
    isPast && version > 1 ? stateAt(version - 1) : undefined,
    Promise.all(chunks),
  ]);
  const events = pages.flat();
  const event = events.find((each) => each.version === version);
  if (!event) throw new Error(`The history has no event ${version}.`);
  const before = isPast ? (previous?.variables ?? {}) : undefined;
  return { isPast, instance, before, event, events };
}
