import type { ReactNode } from 'react';
import { useModel } from '../diagram/use-model';
import { usePlace } from '../shell/location';
import { Loaded } from '../ui/loaded';
import { ElementTable } from './element-table';
import { ElementWork } from './element-work';
import { useStatistics } from './statistics';

/** The figures of all elements, or of the one that is selected. */
export function Elements({ definitionId }: { definitionId: string }): ReactNode {
  const { element } = usePlace().params;
  const model = useModel(definitionId).data;
  const statistics = useStatistics(definitionId);
  // The diagram above shows why the model is missing.
  if (!model) return null;

  return (
    <Loaded query={statistics}>
      {({ elements }) =>
        element === undefined ? (
          <ElementTable model={model} elements={elements} />
        ) : (
          <ElementWork
            key={element}
            definitionId={definitionId}
            model={model}
            element={element}
            figures={elements.find(({ element_id }) => element_id === element)}
          />
        )
      }
    </Loaded>
  );
}
