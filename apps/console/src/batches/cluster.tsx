import type { Batch } from '@millrace/client';
import type { BatchConfiguration } from '@millrace/contracts';
import { Fragment, type ReactNode } from 'react';
import { ActionButton } from '../ui/buttons';
import { formatCount } from '../ui/format';
import { State } from '../ui/labels';
import { Value } from '../values/value';
import { useClusterConfiguration } from './cluster-configuration';

const STATES: Record<Batch['state'], [look: string, label: string]> = {
  init: ['suspended', 'Filling'],
  ready: ['active', 'Ready'],
  maxloaded: ['active', 'Full'],
  running: ['active', 'Running'],
  terminated: ['completed', 'Ended'],
};

export function ruleInWords({ rule }: BatchConfiguration): string {
  switch (rule?.type) {
    case undefined:
      return 'at once';
    case 'threshold':
      return `at ${rule.count}, or after ${rule.timeout}`;
    case 'dueDate':
      return `at ${rule.count}, or when ${rule.variable} is due`;
    case 'minMax':
      return `at ${rule.min.count}, or at ${rule.max.count} while more are on their way`;
  }
}

export function ClusterState({ cluster }: { cluster: Batch }): ReactNode {
  const [look, label] = STATES[cluster.state];
  return <State state={look} label={label} />;
}

/** Shows a cluster's size against its capacity, with a mark at its activation threshold. */
export function FillBar({ cluster: { id, size } }: { cluster: Batch }): ReactNode {
  const batch = useClusterConfiguration(id)?.batch;
  if (!batch) return formatCount(size);
  const { maxSize, rule } = batch;
  const threshold = rule?.type === 'minMax' ? rule.min.count : rule?.count;
  const share = (count: number): string => `${Math.min((100 * count) / maxSize, 100)}%`;
  return (
    <span className="fill" title={`Activated ${ruleInWords(batch)}`}>
      <span aria-hidden>
        <i style={{ width: share(size) }} />
        {threshold !== undefined && <b style={{ left: share(threshold) }} />}
      </span>
      {formatCount(size)} of {formatCount(maxSize)}
    </span>
  );
}

/** The values that its members share. */
export function Group({ id }: { id: string }): ReactNode {
  const configuration = useClusterConfiguration(id);
  if (!configuration) return null;
  const { batch, values } = configuration;
  if (batch.groupBy.length === 0) return <span className="faint">all</span>;
  if (!values) return <span className="muted">by {batch.groupBy.join(', ')}</span>;
  return batch.groupBy.map((path, index) => (
    <Fragment key={path}>
      <span className="muted">{path}</span> <Value value={values[index]} />{' '}
    </Fragment>
  ));
}

export function ReleaseButton({
  cluster,
  className,
}: {
  cluster: Batch;
  className: string;
}): ReactNode {
  if (cluster.state !== 'init') return null;
  return (
    <ActionButton
      needs="operator"
      className={className}
      title="Activate it now, with the members that it has"
      act={(client) => client.releaseBatch(cluster.id)}
      done="The batch is released."
    >
      Release
    </ActionButton>
  );
}
