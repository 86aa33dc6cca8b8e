import { type ReactNode, useSyncExternalStore } from 'react';
import { Icon } from './icon';

interface Notice {
  text: string;
  isFailure: boolean;
}

const SHOWN_MS = 4000;

const listeners = new Set<() => void>();
let current: Notice | undefined;
let timer: number | undefined;

function show(notice?: Notice): void {
  clearTimeout(timer);
  current = notice;
  // A failure stays until it has been read.
  if (notice && !notice.isFailure) timer = window.setTimeout(() => show(), SHOWN_MS);
  for (const listener of listeners) listener();
}

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

export function announce(text: string, isFailure = false): void {
  show({ text, isFailure });
}

export function Notices(): ReactNode {
  const notice = useSyncExternalStore(subscribe, () => current);
  return (
    <div className="notices" aria-live="polite">
      {notice && (
        <p className={notice.isFailure ? 'failure' : undefined}>
          {notice.text}
          <button className="quiet icon" aria-label="Dismiss" onClick={() => show()}>
            <Icon name="close" />
          </button>
        </p>
      )}
    </div>
  );
}
