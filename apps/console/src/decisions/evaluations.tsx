import { type Evaluation, stringifyJson } from '@millrace/client';
import type { ReactNode } from 'react';
import { Actor } from '../history/actor';
import { hrefWith } from '../shell/location';
import { formatTime } from '../ui/format';
import { InstanceLink } from '../ui/labels';
import { Empty, Panel } from '../ui/page';
import { PagedTable } from '../ui/paged-table';
import type { Column } from '../ui/table';
import { Value } from '../values/value';
import { VariableList } from '../values/variables';

function matchesOf({ matched_rules, decision_key }: Evaluation): string {
  const names = matched_rules.map(({ decision, index }) =>
    decision === decision_key ? index : `${decision} ${index}`,
  );
  return names.join(', ') || 'none';
}

function Cause({ evaluation: { instance_id, actor } }: { evaluation: Evaluation }): ReactNode {
  return instance_id ? <InstanceLink id={instance_id} /> : <Actor actor={actor} />;
}

const COLUMNS: Column<Evaluation>[] = [
  {
    title: 'At',
    cell: ({ id, at, version }) => (
      <a className="row-link plain" href={hrefWith({ evaluation: id, version })}>
        {formatTime(at)}
      </a>
    ),
  },
  { title: 'For', cell: (evaluation) => <Cause evaluation={evaluation} /> },
  {
    title: 'Result',
    kind: 'wide',
    cell: ({ error, result = null }) => (
      <div className={error ? 'one-line danger' : 'one-line mono'}>
        {error ?? stringifyJson(result)}
      </div>
    ),
  },
  { title: 'Rules', cell: matchesOf },
  { title: 'Version', kind: 'number', cell: ({ version }) => version },
];

export function Evaluations(props: { decisionKey: string; selected?: string }): ReactNode {
  const { decisionKey: decision_key, selected } = props;
  return (
    <PagedTable
      query={['evaluations', decision_key]}
      load={(client, page) => client.listEvaluations({ ...page, decision_key, order: 'desc' })}
      columns={COLUMNS}
      isSelected={({ id }) => id === selected}
      empty={<Empty title="Not evaluated yet">Try it, or run a process that calls it.</Empty>}
    />
  );
}

export function Outcome({ evaluation }: { evaluation: Evaluation }): ReactNode {
  const { error, result, variables, at } = evaluation;
  return (
    <Panel title="Result" tools={<span className="muted">{formatTime(at)}</span>}>
      <div className="outcome">
        {error ? <p className="problem">{error}</p> : <Value value={result} />}
        <p className="muted">Matched rules: {matchesOf(evaluation)}</p>
      </div>
      <VariableList variables={variables} />
    </Panel>
  );
}
