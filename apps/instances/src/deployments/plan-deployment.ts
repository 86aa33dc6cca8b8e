import { hash } from 'node:crypto';
import type { Process } from '@millrace/bpmn';
import { startTriggers } from '@millrace/engine';
import type { CompiledDeployment } from '@millrace/runtime';
import { nextOccurrence } from '@millrace/schedule';
import { newId } from '@millrace/service';
import type {
  DefinitionRow,
  NewDefinition,
  NewDeployment,
  Resource,
  TriggerRow,
} from '@millrace/store';

/** A process or decision of the files, before it has a version. */
export interface Candidate extends Pick<
  DefinitionRow,
  'kind' | 'key' | 'name' | 'version_tag' | 'resource' | 'imports' | 'digest'
> {
  process?: Process;
}

export interface Plan {
  deployment: NewDeployment;
  /** For each candidate its new version, or the unchanged one. */
  definitions: NewDefinition[];
}

export function candidatesOf(compiled: CompiledDeployment, resources: Resource[]): Candidate[] {
  const digests = new Map(resources.map(({ name, text }) => [name, hash('sha256', text)]));
  const origin = (
    resource: string,
    imports: readonly string[] = [],
  ): Pick<Candidate, 'resource' | 'imports' | 'digest'> => {
    const parts = [resource, ...imports].map((name) => digests.get(name));
    return { resource, imports: [...imports], digest: hash('sha256', parts.join(), 'base64url') };
  };
  const processes = compiled.processes.map(({ resource, process }): Candidate => ({
    kind: 'process',
    key: process.key,
    name: process.name ?? null,
    version_tag: process.versionTag ?? null,
    process,
    ...origin(resource),
  }));
  const decisions = compiled.decisions
    .filter(({ kind }) => kind !== 'knowledgeModel')
    .map(({ key, name, resource, imports }): Candidate => ({
      kind: 'decision',
      key,
      name,
      version_tag: null,
      ...origin(resource, imports),
    }));
  return [...processes, ...decisions];
}

/** What is unchanged keeps its version, and its start timers keep their count. */
export function planDeployment(
  head: Pick<NewDeployment, 'id' | 'orgId' | 'at' | 'actor'>,
  resources: Resource[],
  candidates: Candidate[],
  latest: DefinitionRow[],
): Plan {
  const added: NewDefinition[] = [];
  const supersededIds: string[] = [];
  const triggers: TriggerRow[] = [];
  const definitions = candidates.map(({ process, ...candidate }): NewDefinition => {
    const previous = latest.find(
      ({ kind, key }) => kind === candidate.kind && key === candidate.key,
    );
    if (previous?.digest === candidate.digest) return previous;
    const definition: NewDefinition = {
      ...candidate,
      id: newId(),
      org_id: head.orgId,
      version: (previous?.version ?? 0) + 1,
      is_latest: true,
      deployment_id: head.id,
      deployed_at: head.at,
    };
    added.push(definition);
    if (previous) supersededIds.push(previous.id);
    if (process) triggers.push(...triggersOf(process, definition));
    return definition;
  });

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
