import { stringifyJson, type Variables } from '@millrace/client';
import { type ReactNode, useState } from 'react';
import { formatCount } from '../ui/format';
import { Value } from './value';

const INITIAL_ROWS = 200;

interface VariableListProps {
  variables: Variables;
  /** If given, what differs from these is marked and comes first. */
  before?: Variables;
  tool?: (name: string) => ReactNode;
}

type Change = 'new' | 'changed' | undefined;

function changeOf(name: string, variables: Variables, before?: Variables): Change {
  if (!before) return undefined;
  if (!Object.hasOwn(before, name)) return 'new';
  return stringifyJson(before[name]) === stringifyJson(variables[name]) ? undefined : 'changed';
}

export function VariableList({ variables, before, tool }: VariableListProps): ReactNode {
  const [limit, setLimit] = useState(INITIAL_ROWS);
  const rows = Object.keys(variables)
    .map((name) => ({ name, change: changeOf(name, variables, before) }))
    .sort((a, b) => Number(!a.change) - Number(!b.change) || a.name.localeCompare(b.name));
  if (rows.length === 0) return <p className="none">No variables.</p>;

  return (
    <>
      <table className="variables">
        <tbody>
          {rows.slice(0, limit).map(({ name, change }) => (
            <tr key={name} className={change && 'is-changed'}>
              <th scope="row">{name}</th>
              <td>
                <Value value={variables[name]} />
                {change === 'changed' && (
                  <div className="was">
                    was <Value value={before?.[name]} />
                  </div>
                )}
              </td>
              <td>{change ? <span className="tag warning">{change}</span> : tool?.(name)}</td>
            </tr>
          ))}
        </tbody>
      </table>
      {rows.length > limit && (
        <button className="quiet" onClick={() => setLimit(Infinity)}>
          Show all {formatCount(rows.length)}
        </button>
      )}
    </>
  );
}
