import { type ReactNode, useEffect, useEffectEvent, useRef, useState } from 'react';
import { setParams, usePlace } from '../shell/location';
import { IconButton } from '../ui/icon';
import { Pending } from '../ui/loaded';
import type { DiagramCanvas } from './canvas';
import type { Marks } from './marks';
import { useModel } from './use-model';

interface DiagramProps {
  definitionId: string;
  processKey: string;
  marks: Marks;
  selected?: string;
  onSelect: (elementId?: string) => void;
  /** Shown over its top left corner. */
  children?: ReactNode;
}

export function Diagram(props: DiagramProps): ReactNode {
  // A migration changes the model, and the new marks must not reach the old canvas.
  return <Figure key={props.definitionId} {...props} />;
}

function Figure(props: DiagramProps): ReactNode {
  const { definitionId, processKey, marks, selected, children } = props;
  const isLarge = usePlace().params.large !== undefined;
  const { data: model, error: modelError } = useModel(definitionId);
  const container = useRef<HTMLDivElement>(null);
  const [canvas, setCanvas] = useState<DiagramCanvas>();
  const [failure, setFailure] = useState<Error>();
  const onSelect = useEffectEvent(props.onSelect);

  useEffect(() => {
    let made: DiagramCanvas | undefined;
    let isWanted = true;

    async function draw(): Promise<void> {
      const { DiagramCanvas } = await import('./canvas');
      if (!isWanted || !model || !container.current) return;
      made = new DiagramCanvas(container.current, model, (id) => onSelect(id));
      await made.show(processKey);
      if (isWanted) setCanvas(made);
    }

    draw().catch((error: Error) => {
      if (isWanted) setFailure(new Error(`The diagram could not be drawn: ${error.message}`));
    });
    return () => {
      isWanted = false;
      made?.destroy();
    };
  }, [model, processKey]);

  useEffect(() => canvas?.paint(marks, selected), [canvas, marks, selected]);

  const error = failure ?? modelError;
  const undrawn = [...marks]
    .filter(([id, { tokens }]) => tokens && id !== processKey && canvas?.shows(id) === false)
    .map(([id]) => model?.nameOf(id));
  return (
    <figure
      className={isLarge ? 'diagram is-large' : 'diagram'}
      aria-label="Diagram"
      aria-busy={!canvas && !error}
    >
      <div ref={container} className="diagram-canvas" />
      {!canvas && <Pending error={error} />}
      <div className="diagram-legend">
        {children}
        {undrawn.length > 0 && (
          <span className="tag warning">Tokens that are not drawn: {undrawn.join(', ')}</span>
        )}
      </div>
      <div className="diagram-tools">
        <IconButton name="minus" label="Zoom out" onClick={() => canvas?.zoom(1 / 1.25)} />
        <IconButton name="plus" label="Zoom in" onClick={() => canvas?.zoom(1.25)} />
        <IconButton name="fit" label="Fit the diagram" onClick={() => canvas?.fit()} />
        <IconButton
          name={isLarge ? 'shrink' : 'grow'}
          label={isLarge ? 'Show the panels again' : 'Give the diagram the whole page'}
          onClick={() => setParams({ large: isLarge ? undefined : 'true' })}
        />
      </div>
    </figure>
  );
}
