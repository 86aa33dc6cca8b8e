import type { Evaluation } from '@millrace/client';
import type { UseQueryResult } from '@tanstack/react-query';
import { useFixed } from '../api/queries';

/** Null without an id. */
export function useEvaluation(id?: string): UseQueryResult<Evaluation | null> {
  return useFixed(['evaluation', id], async (client) => (id ? client.getEvaluation(id) : null));
}
