import type { ApiFault, ApiWarning } from './api';
import type { Binding } from './dispatch';
import { type Fault, type Warning, formatFault, type Refusal, refuse } from './problem';
import type { Target } from './stream';

/** Something that belongs to another org gets the same answer as something that does not exist. */
export function notFound(
  what: 'instance' | 'job' | 'task' | 'incident' | 'timer' | 'batch' | 'key' | 'evaluation',
  id: string,
): Refusal {
  const which = ['job', 'task', 'incident', 'timer'].includes(what) ? `open ${what}` : what;
  return refuse(
    'notFound',
    `${what.toUpperCase()}_NOT_FOUND`,
    `There is no ${which} "${id}" in this org.`,
  );
}

export function orgNotFound(id: string): Refusal {
  const message = `There is no org "${id}". Create it with POST /api/v1/orgs, or leave org_id out.`;
  return refuse('notFound', 'ORG_NOT_FOUND', message);
}

export function definitionNotFound(
  kind: 'process' | 'decision',
  wanted: Binding | { definitionId: string },
): Refusal {
  const message = `There is no ${kind} ${nameOf(wanted)}. Check the spelling and the org, or deploy it.`;
  return refuse('notFound', `${kind.toUpperCase()}_NOT_FOUND`, message);
}

function nameOf(wanted: Binding | { definitionId: string }): string {
  if ('definitionId' in wanted) return `with the id "${wanted.definitionId}"`;
  const { key, version, versionTag, deployedWith } = wanted;
  if (versionTag !== undefined) return `"${key}" with the version tag "${versionTag}"`;
  if (deployedWith !== undefined) return `"${key}" in the deployment of its caller`;
  return version === undefined ? `"${key}"` : `"${key}" of version ${version}`;
}

export function processRetired({ key, version }: { key: string; version: number }): Refusal {
  const message = `Version ${version} of "${key}" is retired. Use another version, or reinstate it.`;
  return refuse('conflict', 'PROCESS_RETIRED', message);
}

/**
 * A process, in all its versions, has at most one active instance for a target. The message omits
 * the target's id, because erasing that instance does not reach the stored refusals of other starts.
 */
export function targetHasInstance(processKey: string, { type }: Target): Refusal {
  const message = `"${processKey}" has an active instance for this ${type}.`;
  return refuse('conflict', 'TARGET_HAS_INSTANCE', message);
}

const FAULTS_IN_MESSAGE = 20;

export function invalidModel(faults: Fault[]): Refusal {
  const lines = faults.slice(0, FAULTS_IN_MESSAGE).map(formatFault);
  if (faults.length > lines.length) lines.push(`…and ${faults.length - lines.length} more.`);
  return refuse('unprocessable', 'INVALID_MODEL', lines.join('\n'), faults);
}

export function toFaultResponse({ resource, elementId, line, message }: Fault): ApiFault {
  return { resource, element_id: elementId, line, message };
}

export function toWarningResponse(warning: Warning): ApiWarning {
  return { kind: warning.kind, topic: warning.topic, ...toFaultResponse(warning) };
}
