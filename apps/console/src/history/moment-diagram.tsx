import { type ReactNode, useMemo } from 'react';
import { Diagram } from '../diagram/diagram';
import { setParams, usePlace } from '../shell/location';
import { formatCount } from '../ui/format';
import { messageOf } from '../ui/problem';
import { follow, marksOf, NO_PATH } from './path';
import { useEarlierPath } from './use-earlier-path';
import type { Moment } from './use-moment';

interface MomentDiagramProps {
  moment: Moment;
  onTravel: (version: number) => void;
}

/** An instance on its diagram at one moment, with the path that led there. */
export function MomentDiagram({ moment, onTravel }: MomentDiagramProps): ReactNode {
  const { instance, event, events, isPast } = moment;
  const firstLoaded = events[0]?.version ?? 1;
  const wantsWhole = usePlace().params.path === 'whole';
  const { data: earlier, error } = useEarlierPath(instance.id, firstLoaded - 1, wantsWhole);
  const marks = useMemo(() => {
    const soFar = events.filter(({ version }) => version <= instance.version);
    return marksOf(instance, follow(earlier ?? NO_PATH, soFar), earlier !== undefined);
  }, [instance, events, earlier]);

  /** Goes to the element's next event, or back to its first after the last. */
  function visit(elementId?: string): void {
    const own = events.filter(({ element_id }) => elementId && element_id === elementId);
    const next = own.find(({ version }) => version > instance.version) ?? own[0];
    if (next) onTravel(next.version);
  }

  return (
    <Diagram
      definitionId={instance.definition_id}
      processKey={instance.process_key}
      marks={marks}
      selected={isPast ? event.element_id : undefined}
      onSelect={visit}
    >
      {isPast && (
        <span className="tag warning">As it was at event {formatCount(event.version)}</span>
      )}
      {!earlier && (
        <>
          <span className="tag warning">Path only since event {formatCount(firstLoaded)}</span>
          <button
            className="small"
            aria-busy={wantsWhole}
            onClick={() => setParams({ path: 'whole' })}
          >
            {wantsWhole ? 'Reading the earlier events…' : 'Draw the whole path'}
          </button>
          {error && <span className="danger">{messageOf(error)}</span>}
        </>
      )}
    </Diagram>
  );
}
