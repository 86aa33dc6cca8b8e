import {
  ApiError,
  type Client,
  type Fault,
  type Instance,
  type ProcessDefinition,
} from '@millrace/client';
import { Failure, UsageError } from '../failure';
import { withClient } from './connection';
import type { ServerOptions } from './options';
import { counted, printJson, printTable } from '../output';

export interface MigrateOptions extends ServerOptions {
  from?: string;
  to?: string;
  map?: [string, string][];
  resetTimers?: boolean;
  dryRun?: boolean;
}

type Outcome =
  | { id: string; outcome: 'migrated' | 'would migrate'; waiting_at: string[]; warnings: Fault[] }
  | { id: string; outcome: 'refused'; detail: string };

export async function runMigrate(id: string | undefined, options: MigrateOptions): Promise<void> {
  if ((id === undefined) === (options.from === undefined)) {
    throw new UsageError('Name either one instance, or with --from a definition.');
  }
  await withClient(options, async (client) => {
    const from = options.from ?? (await client.getInstance(id ?? '')).definition_id;
    const source = await findDefinition(client, from);
    const target = await findDefinition(client, options.to ?? source.key);
    if (source.id === target.id) {
      throw new Failure(`${label(source)} is both source and target. Name another with --to.`);
    }

    const items: Outcome[] = [];
    for (const each of id === undefined ? await activeIds(client, source) : [id]) {
      items.push(await migrate(client, each, target, options));
    }
    if (options.json) printJson({ from: source.id, to: target.id, items });
    else report(items, source, target);
    const refused = items.filter(({ outcome }) => outcome === 'refused').length;
    if (refused > 0) throw new Failure(`${refused} of ${items.length} cannot be migrated.`);
  });
}

/** `reference` is an id, a key (for the latest version), or KEY@VERSION. */
export async function findDefinition(
  client: Client,
  reference: string,
): Promise<ProcessDefinition> {
  const [, key, version] = /^(.+)@(\d+)$/.exec(reference) ?? [];
  if (key === undefined) return client.getProcess(reference);
  for await (const definition of client.listProcesses({ key })) {
    if (definition.version === Number(version)) return definition;
  }
  throw new Failure(`There is no version ${version} of a process "${key}".`);
}

/** All ids are read first, as each migration changes the list. */
async function activeIds(client: Client, { id }: ProcessDefinition): Promise<Instance['id'][]> {
  const ids: string[] = [];
  const listing = client.listInstances({ definition_id: id, state: 'active', limit: 1000 });
  for await (const instance of listing) ids.push(instance.id);
  return ids;
}

async function migrate(
  client: Client,
  id: string,
  target: ProcessDefinition,
  { map = [], resetTimers, dryRun }: MigrateOptions,
): Promise<Outcome> {
  try {
    const request = {
      definition_id: target.id,
      mapping: Object.fromEntries(map),
      reset_timers: resetTimers,
      dry_run: dryRun,
    };
    const { waiting_at, warnings = [] } = await client.migrateInstance(id, request);
    return { id, outcome: dryRun ? 'would migrate' : 'migrated', waiting_at, warnings };
  } catch (error) {
    if (!(error instanceof ApiError) || ![409, 422].includes(error.status)) throw error;
    const reasons = error.errors.map(({ message }) => message);
    const more = reasons.filter((reason) => !error.message.includes(reason));
    return { id, outcome: 'refused', detail: [error.message, ...more].join(' ') };
  }
}

function report(items: Outcome[], source: ProcessDefinition, target: ProcessDefinition): void {
  console.error(`${counted(items.length, 'instance')}, ${label(source)} to ${label(target)}`);
  printTable(
    items.map((item) => [
      item.id,
      item.outcome,
      'detail' in item ? item.detail : `waiting at ${item.waiting_at.join(', ')}`,
    ]),
  );
  const warnings = items.flatMap((item) => ('warnings' in item ? item.warnings : []));
  const counts = new Map<string, number>();
  for (const { message } of warnings) counts.set(message, (counts.get(message) ?? 0) + 1);
  for (const [message, count] of counts) {
    console.error(`warning, for ${counted(count, 'instance')}: ${message}`);
  }
}

export function label({ key, version }: ProcessDefinition): string {
  return `${key}@${version}`;
}
