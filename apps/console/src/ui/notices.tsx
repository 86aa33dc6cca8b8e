import type { ReactNode } from 'react';
import { IconButton } from './icon';
import { Store, useStore } from './store';

interface Notice {
  text: string;
  isFailure: boolean;
}

const SHOWN_MS = 4000;

const current = new Store<Notice | undefined>(undefined);
let timer: number | undefined;

function show(notice?: Notice): void {
  clearTimeout(timer);
  current.set(notice);
  // A failure stays until it has been read.
  if (notice && !notice.isFailure) timer = window.setTimeout(() => show(), SHOWN_MS);
}

export function announce(text: string, isFailure = false): void {
  show({ text, isFailure });
}

export function Notices(): ReactNode {
  const notice = useStore(current);
  return (
    <div className="notices" aria-live="polite">
      {notice && (
        <p className={notice.isFailure ? 'failure' : undefined}>
          {notice.text}
          <IconButton name="close" label="Dismiss" onClick={() => show()} />
        </p>
      )}
    </div>
  );
}
