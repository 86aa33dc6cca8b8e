import type { Route } from './route';

/** By the first segment of the path. */
const DESCRIPTIONS: Record<string, string> = {
  batches: 'The id of the cluster.',
  decisions: 'The key of the decision, which is its id in the model.',
  evaluations: 'The id of the evaluation.',
  incidents: 'The id of the incident.',
  instances: 'The id of the instance.',
  jobs: 'The id of the job.',
  keys: 'The id of the key, and not its secret.',
  operations: 'The id of the operation.',
  processes: 'The id of a process version, or a process key for its latest version.',
  tasks: 'The id of the user task.',
  timers: 'The id of the timer.',
};

/** A path has at most one parameter. */
export function pathParameterOf({
  path,
}: Route): { name: string; description?: string } | undefined {
  const [, resource = '', name] = /^\/([^/]+).*?:(\w+)/.exec(path) ?? [];
  return name === undefined ? undefined : { name, description: DESCRIPTIONS[resource] };
}
