import type { HistoryEvent } from '@millrace/client';
import { Fragment, memo, type ReactNode, useEffect, useRef } from 'react';
import { useModel } from '../diagram/use-model';
import { formatTime, plural } from '../ui/format';
import type { Moment } from './use-moment';
import { Actor } from './actor';
import { beginsCommand, gistOf, titleOf, toneOf } from './wording';

/** How many rows are drawn on either side of the current one. */
const REACH = 100;

interface EventListProps {
  moment: Moment;
  total: number;
  onTravel: (version: number) => void;
}

export function EventList({ moment, total, onTravel }: EventListProps): ReactNode {
  const list = useRef<HTMLDivElement>(null);
  const model = useModel(moment.instance.definition_id).data;
  const current = moment.event.version;
  // Moves in steps, so that the rows stay still under the pointer.
  const middle = Math.round(current / REACH) * REACH;
  const events = moment.events.filter(({ version }) => Math.abs(version - middle) <= REACH);
  const earlier = (events[0]?.version ?? 1) - 1;
  const later = total - earlier - events.length;

  useEffect(() => {
    const row = list.current?.querySelector<HTMLElement>('[aria-current]');
    const pane = list.current?.parentElement;
    if (!row || !pane) return;
    if (list.current?.contains(document.activeElement)) row.focus({ preventScroll: true });
    // Not `scrollIntoView`, which in a narrow window would also scroll the slider away.
    const top = row.offsetTop - pane.scrollTop;
    if (top < 0 || top > pane.clientHeight - row.offsetHeight) {
      pane.scrollTop = row.offsetTop - pane.clientHeight / 2;
    }
  }, [current]);

  return (
    <div ref={list} className="events">
      {earlier > 0 && (
        <button className="quiet more" onClick={() => onTravel(earlier)}>
          {plural(earlier, 'earlier event')}
        </button>
      )}
      {events.map((event, index) => (
        <Fragment key={event.version}>
          {beginsCommand(event, events[index - 1]) && (
            <h3>
              <span className="one-line" title={event.actor}>
                <Actor actor={event.actor} />
              </span>
              <time dateTime={event.at}>{formatTime(event.at)}</time>
            </h3>
          )}
          <Row
            event={event}
            element={event.element_id && (model?.nameOf(event.element_id) ?? event.element_id)}
            side={Math.sign(event.version - current)}
            onTravel={onTravel}
          />
        </Fragment>
      ))}
      {later > 0 && (
        <button className="quiet more" onClick={() => onTravel(total - later + 1)}>
          {plural(later, 'later event')}
        </button>
      )}
    </div>
  );
}

interface RowProps {
  event: HistoryEvent;
  element?: string;
  /** -1 before the current event, 0 at it, 1 after it. */
  side: number;
  onTravel: (version: number) => void;
}

const Row = memo(function Row({ event, element, side, onTravel }: RowProps): ReactNode {
  const gist = gistOf(event);
  return (
    <button
      className={`event is-${toneOf(event)}${side > 0 ? ' is-ahead' : ''}`}
      aria-current={side === 0 || undefined}
      tabIndex={side === 0 ? 0 : -1}
      onClick={() => onTravel(event.version)}
    >
      <span className="version">{event.version}</span>
      <i />
      <span className="one-line">
        <b>{titleOf(event)}</b> {element}
        {gist && <small className="one-line">{gist}</small>}
      </span>
    </button>
  );
});
