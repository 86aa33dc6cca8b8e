import type { ReactNode } from 'react';
import { useOutage } from '../api/outage';
import { messageOf } from '../ui/problem';

/** A page keeps what it showed when a refresh fails, so this must say that it did. */
export function OutOfDate(): ReactNode {
  const outage = useOutage();
  if (!outage) return null;
  return (
    <p className="out-of-date" role="alert">
      {messageOf(outage)} This page may be out of date. Trying again…
    </p>
  );
}
