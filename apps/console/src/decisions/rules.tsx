import { type ReactNode, useState } from 'react';
import { formatCount } from '../ui/format';
import type { TableDescription } from './description';

const INITIAL_ROWS = 100;

interface RulesProps {
  table: TableDescription;
  /** The indexes of the rules to highlight. */
  matched: number[];
}

export function Rules({ table: { inputs, outputs, rules }, matched }: RulesProps): ReactNode {
  const [limit, setLimit] = useState(INITIAL_ROWS);
  const hits = new Set(matched);
  const shown = rules.filter(({ index }) => index <= limit || hits.has(index));
  const hasNotes = rules.some(({ annotation }) => annotation);

  return (
    <div className="table rules">
      <table>
        <thead>
          <tr>
            <th className="number">Rule</th>
            {inputs.map(({ label, expression }, column) => (
              <th key={column}>
                <small>{column === 0 ? 'When' : 'and'}</small> {label || expression}
                <code>{expression}</code>
              </th>
            ))}
            {outputs.map(({ label, name }, column) => (
              <th key={column} className={column === 0 ? 'first-output' : undefined}>
                <small>{column === 0 ? 'Then' : 'and'}</small> {label || name}
                <code>{name}</code>
              </th>
            ))}
            {hasNotes && <th>Annotation</th>}
          </tr>
        </thead>
        <tbody>
          {shown.map((rule) => (
            <tr key={rule.index} className={hits.has(rule.index) ? 'is-matched' : undefined}>
              <td className="number" title={rule.id}>
                {hits.has(rule.index) && (
                  <span role="img" aria-label="Matched">
                    ✓{' '}
                  </span>
                )}
                {rule.index}
              </td>
              {rule.inputs.map((entry, column) => (
                <td key={column} className={entry === '-' ? 'mono faint' : 'mono'}>
                  {entry}
                </td>
              ))}
              {rule.outputs.map((entry, column) => (
                <td key={column} className={column === 0 ? 'mono first-output' : 'mono'}>
                  {entry}
                </td>
              ))}
              {hasNotes && <td className="muted">{rule.annotation}</td>}
            </tr>
          ))}
        </tbody>
      </table>
      {shown.length < rules.length && (
        <button className="quiet more" onClick={() => setLimit(Infinity)}>
          Show all {formatCount(rules.length)} rules
        </button>
      )}
    </div>
  );
}
