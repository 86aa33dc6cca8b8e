import type { Instance, SearchFilter } from '@millrace/client';
import { type ReactNode, useState } from 'react';
import { RoleButton } from '../ui/buttons';
import { plural, shortId } from '../ui/format';
import type { Column } from '../ui/table';
import { type Action, ACTIONS } from './actions';
import { OperationDialog, type OperationRequest } from './operation-dialog';

interface Selection {
  /** A checkbox for each row. */
  column: Column<Instance>;
  /** The actions, for the checked instances or for all that match. */
  bar: ReactNode;
}

/** A selection lasts across pages, and ends when the filter changes. */
export function useSelection(filter: SearchFilter): Selection {
  const filterKey = JSON.stringify(filter);
  const none = { filterKey, ids: [] as string[], isAll: false };
  const [stored, setSelected] = useState(none);
  const [request, setRequest] = useState<OperationRequest>();
  const { ids, isAll } = stored.filterKey === filterKey ? stored : none;
  const canSelectAll = Object.keys(filter).length > 0;

  function toggle(id: string): void {
    const others = ids.filter((each) => each !== id);
    setSelected({ ...none, ids: others.length < ids.length ? others : [...ids, id] });
  }

  const column: Column<Instance> = {
    title: 'Select',
    kind: 'tools',
    cell: ({ id }) => (
      <input
        type="checkbox"
        aria-label={`Select ${shortId(id)}`}
        checked={isAll || ids.includes(id)}
        disabled={isAll}
        onChange={() => toggle(id)}
      />
    ),
  };

  const bar = (
    <>
      {(canSelectAll || ids.length > 0) && (
        <div className="filters selection" role="group" aria-label="Selection">
          {canSelectAll && (
            <label className="switch">
              <input
                type="checkbox"
                checked={isAll}
                onChange={() => setSelected({ ...none, isAll: !isAll })}
              />
              Select all that match
            </label>
          )}
          {ids.length > 0 && <b>{plural(ids.length, 'instance')} selected</b>}
          {(isAll || ids.length > 0) && (
            <ActionButtons
              onChoose={(action) => setRequest({ action, filter: isAll ? filter : { ids } })}
            />
          )}
        </div>
      )}
      {request && (
        <OperationDialog
          {...request}
          onAccepted={() => setSelected(none)}
          onClose={() => setRequest(undefined)}
        />
      )}
    </>
  );
  return { column, bar };
}

function ActionButtons({ onChoose }: { onChoose: (action: Action) => void }): ReactNode {
  return (
    <div className="buttons">
      {Object.entries(ACTIONS).map(([action, { label, needs, isDangerous }]) => (
        <RoleButton
          key={action}
          needs={needs}
          className={isDangerous ? 'small danger' : 'small'}
          onClick={() => onChoose(action as Action)}
        >
          {label}
        </RoleButton>
      ))}
    </div>
  );
}
