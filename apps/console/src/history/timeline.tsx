import type { Instance } from '@millrace/client';
import { type ReactNode, useEffect, useEffectEvent, useState } from 'react';
import { formatCount, formatDuration, formatTime } from '../ui/format';
import { IconButton } from '../ui/icon';
import { useKeys } from '../ui/keys';
import { Track } from './track';
import type { Moment } from './use-moment';
import { beginsCommand } from './wording';

const PLAY_MS = 450;

interface TimelineProps {
  present: Instance;
  at?: number;
  moment: Moment;
  /** Without a version, it returns to the present and follows new events. */
  onTravel: (version?: number) => void;
}

export function Timeline({ present, at, moment, onTravel }: TimelineProps): ReactNode {
  const total = present.version;
  const position = at ?? total;
  const { event, events } = moment;
  const [isPlaying, setPlaying] = useState(false);

  function moveTo(version?: number): void {
    setPlaying(false);
    onTravel(version === undefined || version > total ? undefined : Math.max(version, 1));
  }

  function togglePlay(): void {
    if (!isPlaying && position === total) onTravel(1);
    setPlaying(!isPlaying);
  }

  const playNext = useEffectEvent(() => {
    if (position >= total) moveTo();
    else if (event.version === position) onTravel(position + 1);
  });
  useEffect(() => {
    if (!isPlaying) return undefined;
    const timer = setInterval(() => playNext(), PLAY_MS);
    return () => clearInterval(timer);
  }, [isPlaying]);

  // After a command's last event, the instance was in a wait state.
  const commandEnds = events
    .filter((each, index) => index > 0 && beginsCommand(each, events[index - 1]))
    .map(({ version }) => version - 1);
  useKeys({
    ArrowLeft: () => moveTo(position - 1),
    ArrowRight: () => moveTo(position + 1),
    '[': () => moveTo(commandEnds.findLast((version) => version < position) ?? events[0]?.version),
    ']': () => moveTo(commandEnds.find((version) => version > position) ?? events.at(-1)?.version),
    p: togglePlay,
    l: () => moveTo(),
  });

  const sinceStart = Date.parse(event.at) - Date.parse(present.started_at);
  return (
    <div className="timeline" role="group" aria-label="Time travel">
      <Track moment={moment} position={position} total={total} onMove={moveTo} />
      <div className="transport">
        <IconButton name="first" label="First event" onClick={() => moveTo(1)} />
        <IconButton name="back" label="Previous event" onClick={() => moveTo(position - 1)} />
        <IconButton
          name={isPlaying ? 'pause' : 'play'}
          label={isPlaying ? 'Pause' : 'Play'}
          onClick={togglePlay}
        />
        <IconButton name="on" label="Next event" onClick={() => moveTo(position + 1)} />
        <span className="position">
          Event <b>{formatCount(position)}</b> of {formatCount(total)}
        </span>
        <time dateTime={event.at} title={event.at}>
          {formatTime(event.at)}
        </time>
        <span className="muted">{formatDuration(sinceStart)} after the start</span>
        <button className="small live" aria-pressed={at === undefined} onClick={() => moveTo()}>
          {at !== undefined ? 'Return to the present' : present.ended_at ? 'Ended' : 'Live'}
        </button>
      </div>
    </div>
  );
}
