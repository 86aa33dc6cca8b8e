import type { Client, Instance } from '@millrace/client';
import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { useSession } from '../api/session';
import type { Mark, Marks } from '../diagram/marks';
import { useModel } from '../diagram/use-model';
import { marksOf, NO_PATH } from '../history/path';
import { Faults, Problem } from '../ui/problem';

/** Makes a dry run whenever the request or the instance changes. */
export function usePreview(
  { id, version }: Instance,
  request: object | undefined,
  dryRun: (client: Client) => Promise<Instance>,
): UseQueryResult<Instance> {
  const { client } = useSession();
  return useQuery({
    queryKey: ['preview', id, version, request],
    queryFn: () => dryRun(client),
    enabled: request !== undefined,
    staleTime: 'static',
    gcTime: 0,
  });
}

export function marksOfTokens(instance: Instance | undefined): Marks {
  return instance ? marksOf(instance, NO_PATH, false) : new Map();
}

/** The tokens as they would be. The elements that would lose all theirs are drawn as interrupted. */
export function marksOfChange(before: Instance, after: Instance): Marks {
  const ended: [string, Mark][] = before.tokens.map(({ element_id }) => [
    element_id,
    { isTaken: true, isInterrupted: true },
  ]);
  return new Map([...ended, ...marksOfTokens(after)]);
}

/** The result of a dry run in words, with its warnings, or why it was refused. */
export function Preview({ preview }: { preview: UseQueryResult<Instance> }): ReactNode {
  const { data, error, isFetching } = preview;
  return (
    <section className="preview" aria-label="Preview" aria-live="polite" aria-busy={isFetching}>
      {error && <Problem error={error} />}
      {data && <Outcome instance={data} />}
      {!data && !error && (
        <p className="muted">{isFetching ? 'Trying it out…' : 'Nothing is chosen yet.'}</p>
      )}
    </section>
  );
}

function Outcome({ instance }: { instance: Instance }): ReactNode {
  const { definition_id, tokens, incidents, state, ended_at, warnings = [] } = instance;
  const model = useModel(definition_id).data;
  const ids = new Set(tokens.map(({ element_id }) => element_id));
  const places = [...ids].map((id) => model?.nameOf(id) ?? id).join(', ');
  const causes = new Map(incidents.map((incident) => [incident.element_id, incident]));
  const notes = [
    ...warnings.map(({ element_id, message }) => ({ element_id, message })),
    ...[...causes.values()].map(({ element_id, message }) => ({
      element_id,
      message: `It would have an incident: ${message}`,
    })),
  ];
  return (
    <>
      <p>
        {ended_at ? `The instance would end as ${state}.` : `Its tokens would be at: ${places}.`}
      </p>
      <Faults faults={notes} />
    </>
  );
}
