import type { ProcessDefinition } from '@millrace/client';
import type { UseQueryResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { useLive } from '../api/queries';
import { Select } from '../ui/select';

const MOST_VERSIONS = 200;

/** The newest first. */
export function useVersions(key: string): UseQueryResult<ProcessDefinition[]> {
  return useLive(['newest versions', key], async (client) => {
    const { items } = await client.listProcesses({ key, order: 'desc', limit: MOST_VERSIONS });
    return items;
  });
}

interface VersionSelectProps {
  label: string;
  versions: ProcessDefinition[];
  /** The label of a first choice, whose value is empty. */
  none?: string;
  value: string;
  onValue: (definitionId: string) => void;
}

export function VersionSelect({ versions, none, ...select }: VersionSelectProps): ReactNode {
  const choices = versions.map(({ id, version, version_tag, retired_at }): [string, string] => [
    id,
    [`Version ${version}`, version_tag, retired_at && 'retired'].filter(Boolean).join(' · '),
  ]);
  return <Select choices={none ? [['', none], ...choices] : choices} {...select} />;
}
