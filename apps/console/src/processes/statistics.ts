import type { Answer } from '@millrace/client';
import type { UseQueryResult } from '@tanstack/react-query';
import { useLive } from '../api/queries';
import type { Marks } from '../diagram/marks';
import { formatDuration } from '../ui/format';

type Statistics = Answer<'getStatistics'>;
export type ElementStatistics = Statistics['elements'][number];

export function useStatistics(definitionId: string): UseQueryResult<Statistics> {
  return useLive(['statistics', definitionId], (client) => client.getStatistics(definitionId));
}

export function meanOf(element?: ElementStatistics): string {
  const mean = element?.mean_duration_ms;
  return typeof mean === 'number' ? formatDuration(mean) : '–';
}

export function countMarks(elements: ElementStatistics[]): Marks {
  return new Map(
    elements.map(({ element_id, active, incidents }) => [
      element_id,
      { tokens: active, incidents },
    ]),
  );
}

export function longestMean(elements: ElementStatistics[]): number {
  return elements.reduce((most, each) => Math.max(most, each.mean_duration_ms ?? 0), 0);
}

/** Scales by the square root, so that one wait of days does not give all others the same colour. */
export function heatMarks(elements: ElementStatistics[]): Marks {
  const longest = longestMean(elements);
  return new Map(
    elements.map(({ element_id, mean_duration_ms: mean }) => [
      element_id,
      mean ? { heat: Math.sqrt(mean / longest), note: formatDuration(mean) } : {},
    ]),
  );
}
