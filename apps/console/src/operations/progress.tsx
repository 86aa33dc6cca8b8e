import type { Operation } from '@millrace/client';
import { useQuery, useQueryClient } from '@tanstack/react-query';
import { type ReactNode, useEffect } from 'react';
import { useSession } from '../api/session';
import { href } from '../shell/location';
import { ActionButton } from '../ui/buttons';
import { formatCount, toWords } from '../ui/format';
import { Loaded } from '../ui/loaded';

const REFRESH_MS = 500;

export function ProgressBar({ operation }: { operation: Operation }): ReactNode {
  const { total, succeeded, failed } = operation;
  // An operation without instances is complete.
  return <progress aria-label="Progress" max={total || 1} value={total ? succeeded + failed : 1} />;
}

export function summaryOf({ state, total, succeeded, failed, warned }: Operation): string {
  const warnings = warned > 0 ? ` (${formatCount(warned)} with warnings)` : '';
  const done = `${formatCount(succeeded)} of ${formatCount(total)} succeeded${warnings}`;
  return `${toWords(state)}: ${done}${failed > 0 ? `, ${formatCount(failed)} failed` : ''}.`;
}

export function StopButton({ operation }: { operation: Operation }): ReactNode {
  if (operation.state !== 'running') return null;
  return (
    <ActionButton
      needs="operator"
      act={(client) => client.cancelOperation(operation.id)}
      done="Stopped. The instances that were changed stay changed."
    >
      Stop
    </ActionButton>
  );
}

export function LiveProgress({ id }: { id: string }): ReactNode {
  const { client } = useSession();
  const cache = useQueryClient();
  const query = useQuery({
    queryKey: ['progress', id],
    queryFn: () => client.getOperation(id),
    refetchInterval: ({ state }) => !state.data?.ended_at && REFRESH_MS,
  });
  const hasEnded = Boolean(query.data?.ended_at);
  useEffect(() => {
    if (hasEnded) void cache.invalidateQueries();
  }, [hasEnded, cache]);

  return (
    <Loaded query={query}>
      {(operation) => (
        <div className="form">
          <ProgressBar operation={operation} />
          <p role="status">{summaryOf(operation)}</p>
          <footer>
            <a href={href(['operations', id])}>
              {operation.failed > 0 ? 'See the failures' : 'Open the operation'}
            </a>
            {!hasEnded && <small>It goes on if you close this.</small>}
            <StopButton operation={operation} />
          </footer>
        </div>
      )}
    </Loaded>
  );
}
