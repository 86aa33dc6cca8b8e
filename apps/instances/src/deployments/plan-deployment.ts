import type { Process } from '@millrace/bpmn';
import { TimeSlice } from '@millrace/capacity';
import { recipientGroupOf, SHARED_GROUP } from '@millrace/correlation';
import { planStartTriggers, planVersion, type Rebinding } from '@millrace/deployment';
import { newId, serverTimeZone } from '@millrace/platform';
import type { LatestDefinition, NewDefinition, NewDeployment, TriggerRow } from '@millrace/store';
import type { CheckedDeployment } from './check-deployment';

export interface Plan {
  deployment: NewDeployment;
  /** For each candidate its new version, or the unchanged one. */
  definitions: NewDefinition[];
}

/** Builds the rows of a deployment from the versioning rules in libs/deployment. */
export async function planDeployment(
  head: Pick<NewDeployment, 'id' | 'orgId' | 'at' | 'actor'>,
  { candidates, resources, variableNames }: CheckedDeployment,
  latest: LatestDefinition[],
  { callers, inherited }: Rebinding,
): Promise<Plan> {
  const added: NewDefinition[] = [];
  const tagged: NewDefinition[] = [];
  const supersededIds: string[] = [];
  const triggers: TriggerRow[] = [];
  const definitions: NewDefinition[] = [];
  const latestByKey = new Map(latest.map((each) => [`${each.kind} ${each.key}`, each]));
  const dialects = new Map(resources.map(({ name, dialect }) => [name, dialect]));
  const slice = new TimeSlice();
  for (const candidate of candidates) {
    await slice.yieldIfOver();
    const { kind, key, resource, imports, model, digest } = candidate;
    const comparedDigest = callers.has(candidate) ? undefined : digest;
    const plan = planVersion(latestByKey.get(`${kind} ${key}`), comparedDigest);
    if (!plan.isNew) {
      // 0.1.0 did not store the tags of decisions.
      const definition = { ...plan.unchanged, version_tag: model.versionTag };
      if (model.versionTag !== plan.unchanged.version_tag) tagged.push(definition);
      definitions.push(definition);
      continue;
    }
    const process = candidate.kind === 'process' ? candidate.model : undefined;
    const definition: NewDefinition = {
      id: newId(),
      kind,
      key,
      name: model.name ?? null,
      version_tag: model.versionTag,
      resource,
      dialect: dialects.get(resource) ?? 'millrace',
      imports: [...imports],
      digest,
      message_group: process ? recipientGroupOf(process) : SHARED_GROUP,
      variable_names: process ? null : (variableNames.get(key) ?? null),
      org_id: head.orgId,
      version: plan.version,
      is_latest: true,
      deployment_id: head.id,
      deployed_at: head.at,
    };
    added.push(definition);
    if (plan.superseded) supersededIds.push(plan.superseded.id);
    for (const trigger of process ? triggersOf(process, definition) : []) triggers.push(trigger);
    definitions.push(definition);
  }

  const needed = new Set(added.flatMap(({ resource, imports }) => [resource, ...imports]));
  const deployment: NewDeployment = {
    ...head,
    definitionIds: [...definitions, ...inherited].map(({ id }) => id),
    resources: resources.filter(({ name }) => needed.has(name)),
    definitions: added,
    tagged,
    supersededIds,
    triggers,
  };
  return { deployment, definitions };
}

export function triggersOf(
  process: Process,
  { id, org_id, deployed_at }: Pick<NewDefinition, 'id' | 'org_id' | 'deployed_at'>,
): TriggerRow[] {
  return planStartTriggers(process, deployed_at, serverTimeZone).map((trigger) => ({
    id: newId(),
    org_id,
    definition_id: id,
    element_id: trigger.elementId,
    topic: trigger.topic,
    name: trigger.name,
    schedule: trigger.schedule ? JSON.stringify(trigger.schedule) : null,
    set_at: deployed_at,
    first_due_at: trigger.firstDueAt,
    date_id: trigger.dateId,
    is_one_per_key: process.isOnePerKey,
  }));
}
