import type { HistoryEvent } from '@millrace/client';
import { type PointerEvent, type ReactNode, useMemo, useState } from 'react';
import { useModel } from '../diagram/use-model';
import { formatCount } from '../ui/format';
import type { Moment } from './use-moment';
import { titleOf, type Tone, toneOf } from './wording';

/** The height of an event's tick, of 100. */
const HEIGHTS: Record<Tone, number> = { detail: 24, progress: 48, data: 72, trouble: 100 };

interface TrackProps {
  moment: Moment;
  position: number;
  total: number;
  onMove: (version: number) => void;
}

/** An invisible native slider, laid over a tick for each loaded event. */
export function Track({
  moment: { events, instance },
  position,
  total,
  onMove,
}: TrackProps): ReactNode {
  const model = useModel(instance.definition_id).data;
  const [hovered, setHovered] = useState<number>();
  const ticks = useMemo(() => ticksOf(events, total), [events, total]);
  const share = percentAt(position, total);

  function describe(version: number): string {
    const event = events[version - (events[0]?.version ?? 1)];
    if (!event) return `Event ${formatCount(version)}`;
    const element = event.element_id ? (model?.nameOf(event.element_id) ?? '') : '';
    return `${formatCount(version)} · ${titleOf(event)} ${element}`.trim();
  }

  function hover({ clientX, currentTarget }: PointerEvent): void {
    const { left, width } = currentTarget.getBoundingClientRect();
    const fraction = Math.min(Math.max((clientX - left) / width, 0), 1);
    setHovered(Math.round(fraction * (total - 1)) + 1);
  }

  return (
    <div className="track" onPointerMove={hover} onPointerLeave={() => setHovered(undefined)}>
      <svg
        viewBox="0 0 100 100"
        preserveAspectRatio="none"
        className={total > 150 ? 'is-dense' : undefined}
        aria-hidden
      >
        {ticks.map(([tone, path]) => (
          <path key={tone} className={`is-${tone}`} d={path} />
        ))}
      </svg>
      <div className="ahead" style={{ left: `${share}%` }} />
      <div className="rail">
        <div style={{ width: `${share}%` }} />
      </div>
      <input
        type="range"
        aria-label="History"
        aria-valuetext={describe(position)}
        min={1}
        max={total}
        value={position}
        onChange={(event) => onMove(event.target.valueAsNumber)}
      />
      <div className="thumb" style={{ left: `${share}%` }} />
      {hovered !== undefined && (
        <div
          className="preview"
          style={{
            left: `${percentAt(hovered, total)}%`,
            translate: `-${percentAt(hovered, total)}%`,
          }}
        >
          {describe(hovered)}
        </div>
      )}
    </div>
  );
}

function percentAt(version: number, total: number): number {
  return (100 * (version - 1)) / Math.max(total - 1, 1);
}

/** One path for each tone, however many events there are. */
function ticksOf(events: HistoryEvent[], total: number): [tone: string, path: string][] {
  return Object.entries(HEIGHTS).map(([tone, height]) => [
    tone,
    events
      .filter((event) => toneOf(event) === tone)
      .map(({ version }) => `M${percentAt(version, total)} 100v-${height}`)
      .join(''),
  ]);
}
