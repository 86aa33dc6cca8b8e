import type { Client, ProcessDefinition } from '@millrace/client';
import {
  keepPreviousData,
  QueryClient,
  useMutation,
  type UseMutationResult,
  useQuery,
  useQueryClient,
  type UseQueryResult,
} from '@tanstack/react-query';
import { useSession } from './session';

const REFRESH_MS = 2000;

type Load<Data> = (client: Client) => PromiseLike<Data>;

/** For a query whose result never changes. It is retried until it succeeds. */
export const UNCHANGING = {
  staleTime: 'static',
  refetchInterval: ({ state }: { state: { status: string } }) =>
    state.status === 'error' && REFRESH_MS,
} as const;

export function createCache(): QueryClient {
  return new QueryClient({
    defaultOptions: {
      // The server may be on this machine, so the browser's offline state is irrelevant.
      queries: { retry: false, networkMode: 'always', gcTime: 60_000 },
      mutations: { networkMode: 'always' },
    },
  });
}

/** Data that changes. It is refetched while the page is visible, and after each action. */
export function useLive<Data>(key: unknown[], load: Load<Data>): UseQueryResult<Data> {
  const { client } = useSession();
  return useQuery({
    queryKey: key,
    queryFn: async () => load(client),
    refetchInterval: REFRESH_MS,
    placeholderData: keepPreviousData,
    meta: { isLive: true },
  });
}

/** Data that never changes. */
export function useFixed<Data>(key: unknown[], load: Load<Data>): UseQueryResult<Data> {
  const { client } = useSession();
  return useQuery({ ...UNCHANGING, queryKey: key, queryFn: async () => load(client) });
}

/** A write, after which the page is refreshed. A slow refresh must not delay the next write. */
export function useAction<Result, Input = void>(
  act: (client: Client, input: Input) => Promise<Result>,
): UseMutationResult<Result, Error, Input> {
  const { client } = useSession();
  const cache = useQueryClient();
  return useMutation({
    mutationFn: (input: Input) => act(client, input),
    onSettled: () => void cache.invalidateQueries(),
  });
}

/** For a definition's name, key and version. Its counts are not kept up to date. */
export function useDefinition(id: string): ProcessDefinition | undefined {
  return useFixed(['definition', id], (client) => client.getProcess(id)).data;
}
