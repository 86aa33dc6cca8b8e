import type { ReactNode } from 'react';
import { formatCount } from './format';

interface PagerProps {
  label: string;
  shown: number;
  total: number;
  /** Absent on the first page. */
  onPrevious?: () => void;
  /** Absent on the last page. */
  onNext?: () => void;
}

export function Pager({ label, shown, total, onPrevious, onNext }: PagerProps): ReactNode {
  if (!onPrevious && !onNext) return null;
  return (
    <nav className="pager" aria-label={label}>
      <span className="muted">
        {shown} of {formatCount(total)}
      </span>
      <button disabled={!onPrevious} onClick={onPrevious}>
        Previous
      </button>
      <button disabled={!onNext} onClick={onNext}>
        Next
      </button>
    </nav>
  );
}
