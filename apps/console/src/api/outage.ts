import { ApiError } from '@millrace/client';
import { notifyManager, type Query, useQueryClient } from '@tanstack/react-query';
import { useCallback, useSyncExternalStore } from 'react';

/** A refusal, such as for a task that is no longer open, is a valid response and not an outage. */
function hasOutage({ meta, state: { data, error } }: Query): boolean {
  if (!meta?.isLive || data === undefined || error === null) return false;
  return !(error instanceof ApiError) || error.status >= 500 || error.status === 429;
}

/** Why some live data on the page could not be refreshed. One service may be down alone. */
export function useOutage(): Error | undefined {
  const queries = useQueryClient().getQueryCache();
  const subscribe = useCallback(
    (listener: () => void) => queries.subscribe(notifyManager.batchCalls(listener)),
    [queries],
  );
  return useSyncExternalStore(subscribe, () => {
    const [failed] = queries.findAll({ type: 'active', predicate: hasOutage });
    return failed?.state.error ?? undefined;
  });
}
