import { type Listing, stringifyJson } from '@millrace/client';
import { UsageError } from '../failure';
import { printJson, printTable, shorten } from '../output';
import { describeFault, withClient } from './connection';
import { printInstance } from './instances';
import { findDefinition, label } from './migrate';
import type { ServerOptions, VariableOptions } from './options';
import { readVariables } from './variables';

export type { ServerOptions };

export interface TokensOptions extends ServerOptions {
  element?: string;
  limit: number;
}

export interface SetOptions extends ServerOptions, VariableOptions {
  element?: string;
  token?: number;
}

export interface ModifyOptions extends ServerOptions, VariableOptions {
  terminate?: string[];
  terminateToken?: string[];
  activate?: string[];
  scope?: number;
  local?: [string, string][];
  reason?: string;
  dryRun?: boolean;
}

export interface RestartOptions extends ServerOptions {
  atVersion?: number;
  to?: string;
  map?: [string, string][];
}

const LARGEST_PAGE = 1000;

export function runTokens(id: string, options: TokensOptions): Promise<void> {
  return withClient(options, (client) =>
    printListing(client.listTokens(id, queryOf(options)), options, {
      TOKEN: (token) => token.id,
      ELEMENT: ({ element_id, kind }) =>
        kind === 'element' ? element_id : `${element_id} (${kind})`,
      SCOPE: (token) => token.scope,
      'LOCAL VARIABLES': (token) => shorten(stringifyJson(token.variables), 80),
    }),
  );
}

export async function runSet(id: string, options: SetOptions): Promise<void> {
  const variables = await readVariables(options);
  if (Object.keys(variables).length === 0) throw new UsageError('Give --var or --variables.');
  const { element: element_id, token } = options;
  await withClient(options, async (client) => {
    printInstance(await client.setVariables(id, { variables, element_id, token }), options);
  });
}

export async function runModify(id: string, options: ModifyOptions): Promise<void> {
  const { scope, reason, dryRun } = options;
  const locals = await readVariables({ var: options.local });
  const terminate = [
    ...(options.terminate ?? []).map((element_id) => ({ element_id })),
    ...(options.terminateToken ?? []).map((token) => ({ token })),
  ];
  const activate = (options.activate ?? []).map((element_id) => ({
    element_id,
    scope,
    variables: locals,
  }));
  if (terminate.length + activate.length === 0) {
    throw new UsageError('Give --terminate, --terminate-token or --activate.');
  }
  if (activate.length === 0 && (scope !== undefined || options.local)) {
    throw new UsageError('--scope and --local need --activate.');
  }
  const variables = await readVariables(options);
  await withClient(options, async (client) => {
    const request = { terminate, activate, variables, reason, dry_run: dryRun };
    const instance = await client.modifyInstance(id, request);
    printInstance(instance, options);
    if (options.json) return;
    for (const warning of instance.warnings ?? []) {
      console.error(`warning: ${describeFault(warning)}`);
    }
    if (dryRun) console.error('This was a dry run. Nothing has changed.');
  });
}

export function runRestart(id: string, options: RestartOptions): Promise<void> {
  return withClient(options, async (client) => {
    const target = options.to === undefined ? undefined : await findDefinition(client, options.to);
    const instance = await client.restartInstance(id, {
      at_version: options.atVersion,
      definition_id: target?.id,
      mapping: options.map && Object.fromEntries(options.map),
    });
    printInstance(instance, options);
  });
}

export function runTimers(instanceId: string | undefined, options: TokensOptions): Promise<void> {
  return withClient(options, (client) =>
    printListing(client.listTimers({ instance_id: instanceId, ...queryOf(options) }), options, {
      TIMER: (timer) => timer.id,
      ELEMENT: (timer) => timer.element_id,
      DUE: (timer) => timer.due_at,
    }),
  );
}

export function runReschedule(id: string, time: string, options: ServerOptions): Promise<void> {
  return withClient(options, async (client) => {
    // The org may have a clock of its own.
    const due_at = time === 'now' ? (await client.getClock()).now : time;
    await client.rescheduleTimer(id, { due_at });
    if (options.json) printJson({ id, due_at });
    else console.log(`The timer ${id} is due at ${due_at}.`);
  });
}

export function runRetirement(
  reference: string,
  retires: boolean,
  options: ServerOptions,
): Promise<void> {
  return withClient(options, async (client) => {
    const definition = await findDefinition(client, reference);
    await (retires ? client.retireProcess(definition.id) : client.reinstateProcess(definition.id));
    const latest = await client.getProcess(definition.key);
    const starting = latest.retired_at === null ? latest : undefined;
    if (options.json) {
      return printJson({ id: definition.id, retired: retires, latest: starting?.id ?? null });
    }
    const next = starting
      ? `New instances run ${label(starting)}.`
      : 'No version is left to start.';
    console.log(`${label(definition)} is ${retires ? 'retired' : 'reinstated'}. ${next}`);
  });
}

function queryOf({ element, limit }: TokensOptions): { element_id?: string; limit: number } {
  return { element_id: element, limit: Math.min(limit, LARGEST_PAGE) };
}

async function printListing<Item>(
  listing: Listing<Item>,
  { json, limit }: TokensOptions,
  columns: Record<string, (item: Item) => string | null>,
): Promise<void> {
  const { total } = await listing;
  const items: Item[] = [];
  for await (const item of listing) if (items.push(item) === limit) break;
  if (json) return printJson({ items, total });
  if (total === 0) return console.error('There are none.');
  const rows = items.map((item) => Object.values(columns).map((cell) => cell(item)));
  printTable([Object.keys(columns), ...rows]);
  if (total > items.length) {
    console.error(`The first ${items.length} of ${total}. Raise --limit to see more.`);
  }
}
