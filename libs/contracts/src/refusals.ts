import type { ApiFault } from './api';
import { type Fault, type Refusal, refuse } from './problem';

/** Another org's things get the same answer as those that do not exist. */
export function notFound(
  what: 'instance' | 'job' | 'task' | 'incident' | 'batch' | 'key' | 'evaluation',
  id: string,
): Refusal {
  const which = ['job', 'task', 'incident'].includes(what) ? `open ${what}` : what;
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

export function showFault({ resource, elementId, line, message }: Fault): ApiFault {
  return { resource, element_id: elementId, line, message };
}
