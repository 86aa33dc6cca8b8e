import type { Client } from '@millrace/client';
import type { BatchConfiguration } from '@millrace/contracts';
import { useFixed } from '../api/queries';
import { valuesOfGroup } from './group';

/** The configuration that a cluster was created with. Only the cluster's first event has it. */
export interface ClusterConfiguration {
  batch: BatchConfiguration;
  /** What its members share, in the order of `groupBy`. Absent if they are not known. */
  values?: unknown[];
}

export function useClusterConfiguration(id: string): ClusterConfiguration | undefined {
  return useFixed(['cluster configuration', id], (client) => readClusterConfiguration(client, id))
    .data;
}

async function readClusterConfiguration(client: Client, id: string): Promise<ClusterConfiguration> {
  const { items } = await client.listBatchEvents(id, { limit: 1 });
  const { batch, group } = items[0]?.data as { batch: BatchConfiguration; group: string };
  return { batch, values: valuesOfGroup(group) };
}
