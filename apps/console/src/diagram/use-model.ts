import type { UseQueryResult } from '@tanstack/react-query';
import { useFixed } from '../api/queries';
import { Model } from './model';

export function useModel(definitionId: string): UseQueryResult<Model> {
  return useFixed(
    ['model', definitionId],
    async (client) => new Model(await client.getProcessXml(definitionId)),
  );
}
