import type { Process } from '@millrace/bpmn';
import { TimeSlice } from '@millrace/capacity';
import type { Resource } from '@millrace/contracts';
import { startTriggers } from '@millrace/engine';
import { newId } from '@millrace/platform';
import { nextOccurrence } from '@millrace/schedule';
import type { DefinitionRow, NewDefinition, NewDeployment, TriggerRow } from '@millrace/store';
import type { CheckedDeployment } from './check-deployment';

export interface Plan {
  deployment: NewDeployment;
  /** For each candidate its new version, or the unchanged one. */
  definitions: NewDefinition[];
}

/** What is unchanged keeps its version, and its start timers keep their count. */
export async function planDeployment(
  head: Pick<NewDeployment, 'id' | 'orgId' | 'at' | 'actor'>,
  resources: Resource[],
  { candidates, variableNames }: CheckedDeployment,
  latest: DefinitionRow[],
): Promise<Plan> {
  const added: NewDefinition[] = [];
  const supersededIds: string[] = [];
  const triggers: TriggerRow[] = [];
  const definitions: NewDefinition[] = [];
  const latestByKey = new Map(latest.map((each) => [`${each.kind} ${each.key}`, each]));
  const slice = new TimeSlice();
  for (const candidate of candidates) {
    await slice.yieldIfOver();
    const { kind, key, resource, imports, model, digest } = candidate;
    const previous = latestByKey.get(`${kind} ${key}`);
    if (previous?.digest === digest) {
      definitions.push(previous);
      continue;
    }
    const process = candidate.kind === 'process' ? candidate.model : undefined;
    const definition: NewDefinition = {
      id: newId(),
      kind,
      key,
      name: model.name ?? null,
      version_tag: process?.versionTag ?? null,
      resource,
      imports: [...imports],
      digest,
      variable_names: process ? null : (variableNames.get(key) ?? null),
      org_id: head.orgId,
      version: (previous?.version ?? 0) + 1,
      is_latest: true,
      deployment_id: head.id,
      deployed_at: head.at,
    };
    added.push(definition);
    if (previous) supersededIds.push(previous.id);
    for (const trigger of process ? triggersOf(process, definition) : []) triggers.push(trigger);
    definitions.push(definition);
  }

  const needed = new Set(added.flatMap(({ resource, imports }) => [resource, ...imports]));
  const deployment: NewDeployment = {
    ...head,
    definitionIds: definitions.map(({ id }) => id),
    resources: resources.filter(({ name }) => needed.has(name)),
    definitions: added,
    supersededIds,
    triggers,
  };
  return { deployment, definitions };
}

function triggersOf(process: Process, { id, org_id, deployed_at }: NewDefinition): TriggerRow[] {
  return startTriggers(process, deployed_at).map(({ elementId, topic, name, schedule }) => ({
    id: newId(),
    org_id,
    definition_id: id,
    element_id: elementId,
    topic,
    name,
    schedule: schedule ? JSON.stringify(schedule) : null,
    set_at: deployed_at,
    first_due_at: schedule ? nextOccurrence(schedule, deployed_at) : null,
  }));
}
