import type { ReactNode } from 'react';
import { useOutage } from '../api/outage';
import { messageOf } from '../ui/problem';

/** A page keeps its old data when a refresh fails, so this warns the user. */
export function OutOfDate(): ReactNode {
  const outage = useOutage();
  if (!outage) return null;
  return (
    <p className="out-of-date" role="alert">
      {messageOf(outage)} This page may be out of date. Trying again…
    </p>
  );
}
