import type { Client } from '@millrace/client';
import type { BatchConfiguration } from '@millrace/contracts';
import { useFixed } from '../api/queries';
import { valuesOfGroup } from './group';

/** What a cluster was founded with. The API has it only in the cluster's first event. */
export interface Charter {
  batch: BatchConfiguration;
  /** What its members share, in the order of `groupBy`. Absent if they are not known. */
  values?: unknown[];
}

export function useCharter(id: string): Charter | undefined {
  return useFixed(['charter', id], (client) => readCharter(client, id)).data;
}

async function readCharter(client: Client, id: string): Promise<Charter> {
  const { items } = await client.listBatchEvents(id, { limit: 1 });
  const { batch, group } = items[0]?.data as { batch: BatchConfiguration; group: string };
  return { batch, values: valuesOfGroup(group) };
}
