import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import { useState } from 'react';
import { UNCHANGING } from '../api/queries';
import { useSession } from '../api/session';
import { readEvents } from './events';
import { follow, NO_PATH, type Path } from './path';
import { CHUNK_SIZE } from './window';

const CHUNKS_AT_ONCE = 5;

/**
 * The path up to `version`, which is the end of a chunk. The events are read once, on request, and
 * only the path at the end of each chunk is kept.
 */
export function useEarlierPath(
  instanceId: string,
  version: number,
  isWanted: boolean,
): UseQueryResult<Path> {
  const { client } = useSession();
  const [paths] = useState<Path[]>([NO_PATH]);
  const index = version / CHUNK_SIZE;

  async function read(signal: AbortSignal): Promise<Path> {
    while (paths.length <= index) {
      const after = (paths.length - 1) * CHUNK_SIZE;
      const size = Math.min(CHUNKS_AT_ONCE * CHUNK_SIZE, version - after);
      const events = await readEvents(client, instanceId, { after, size }, signal);
      // If this read was cancelled, a newer one may have added these paths already.
      signal.throwIfAborted();
      for (let first = 0; first < size; first += CHUNK_SIZE) {
        paths.push(follow(paths.at(-1) ?? NO_PATH, events.slice(first, first + CHUNK_SIZE)));
      }
    }
    return paths[index] ?? NO_PATH;
  }

  return useQuery({
    ...UNCHANGING,
    queryKey: ['path', instanceId, version],
    queryFn: ({ signal }) => read(signal),
    enabled: isWanted,
    initialData: paths[index],
  });
}
