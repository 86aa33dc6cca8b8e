import { type ReactNode, useContext } from 'react';
import { NowContext } from '../api/session';
import { formatDuration, formatRelative, formatTime } from './format';

export function Time({ at }: { at: string }): ReactNode {
  const now = useContext(NowContext);
  return (
    <time dateTime={at} title={at}>
      {formatTime(at)} <span className="muted">{formatRelative(Date.parse(at), now)}</span>
    </time>
  );
}

/** Without `to`, until the org's present. */
export function Elapsed({ from, to }: { from: string; to?: string | null }): ReactNode {
  const now = useContext(NowContext);
  return formatDuration((to ? Date.parse(to) : now) - Date.parse(from));
}
