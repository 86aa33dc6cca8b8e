import type { Definition, Deployment } from '@millrace/client';
import type { ReactNode } from 'react';
import { href } from '../shell/location';
import { plural } from '../ui/format';
import { Faults } from '../ui/problem';

interface DeployedProps {
  deployment: Deployment;
  onLeave: () => void;
  onUseOwnDialect: () => void;
}

/** What a deployment has made, and its warnings. */
export function Deployed({ deployment, onLeave, onUseOwnDialect }: DeployedProps): ReactNode {
  const { id, processes, decisions, warnings } = deployment;

  function row(section: string, { key, name, version, ...definition }: Definition): ReactNode {
    return (
      <li key={definition.id}>
        <a href={href([section, key])} onClick={onLeave} data-focus>
          {name || key}
        </a>
        <span className="muted">
          {section === 'processes' ? 'process' : 'decision'}, version {version}
          {definition.dialect !== 'millrace' && `, ${definition.dialect}`}
          {definition.deployment_id !== id && ', unchanged'}
        </span>
      </li>
    );
  }

  return (
    <div className="form">
      <ul className="deployed">
        {processes.map((each) => row('processes', each))}
        {decisions.map((each) => row('decisions', each))}
      </ul>
      {warnings.length > 0 && (
        <div className="problem warning">
          <p>{plural(warnings.length, 'warning')}</p>
          <Faults faults={warnings} />
        </div>
      )}
      {warnings.some(({ kind }) => kind === 'differs') && (
        <button type="button" onClick={onUseOwnDialect}>
          Deploy again with Camunda’s rules
        </button>
      )}
    </div>
  );
}
