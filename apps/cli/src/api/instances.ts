import { type Instance, type Listing, stringifyJson } from '@millrace/client';
import { Failure } from '../failure';
import { withClient } from './connection';
import type { ServerOptions, VariableOptions } from './options';
import { counted, printJson, printTable, shorten } from '../output';
import { readVariables } from './variables';

export interface StartOptions extends ServerOptions, VariableOptions {
  businessKey?: string;
  startAt?: string[];
  target?: [type: string, id: string][];
  wait?: number | true;
}

export interface InstancesOptions extends ServerOptions {
  process?: string;
  state?: Instance['state'];
  businessKey?: string;
  incidents?: boolean;
  limit: number;
}

const DEFAULT_WAIT_S = 30;
export const LARGEST_PAGE = 1000;

export async function runStart(process: string, options: StartOptions): Promise<void> {
  const variables = await readVariables(options);
  const seconds = options.wait === true ? DEFAULT_WAIT_S : options.wait;
  await withClient(options, async (client) => {
    const instance = await client.startInstance({
      process_key: process,
      variables,
      business_key: options.businessKey,
      start_at: options.startAt,
      target: options.target?.map(([type, id]) => ({ type, id })).at(-1),
      wait_ms: seconds && seconds * 1000,
    });
    printInstance(instance, options);
    if (seconds === undefined) return;
    if (instance.ended_at === null) {
      throw new Failure(`The instance has not ended within ${seconds} s. It is still running.`);
    }
    if (['failed', 'cancelled'].includes(instance.state)) {
      throw new Failure(`The instance ended as ${instance.state}.`);
    }
  });
}

export function runInstances(id: string | undefined, options: InstancesOptions): Promise<void> {
  return withClient(options, async (client) => {
    if (id !== undefined) return printInstance(await client.getInstance(id), options);
    const listing = client.listInstances({
      process_key: options.process,
      state: options.state,
      business_key: options.businessKey,
      has_incident: options.incidents,
      order: 'desc',
      limit: Math.min(options.limit, LARGEST_PAGE),
    });
    await printInstances(listing, options);
  });
}

export async function printInstances(
  listing: Listing<Instance>,
  options: ServerOptions & { limit: number },
): Promise<void> {
  const { total } = await listing;
  const items: Instance[] = [];
  for await (const instance of listing) if (items.push(instance) === options.limit) break;

  if (options.json) return printJson({ items, total });
  if (total === 0) return console.error('No instances.');
  printTable([['ID', 'PROCESS', 'STATE', 'KEY', 'STARTED', 'WAITING AT'], ...items.map(toRow)]);
  if (total > items.length) {
    console.error(`The newest ${items.length} of ${total}. Raise --limit to see more.`);
  }
}

function toRow(instance: Instance): (string | null)[] {
  const { id, process_key, state, incidents, business_key, started_at, waiting_at } = instance;
  const trouble = incidents.length > 0 ? `, ${counted(incidents.length, 'incident')}` : '';
  const places = shorten([...new Set(waiting_at)].join(', '), 60);
  return [id, process_key, state + trouble, business_key, started_at, places];
}

export function printInstance(instance: Instance, options: ServerOptions): void {
  if (options.json) return printJson(instance);
  const rows = [
    ['instance', instance.id],
    ['process', instance.process_key],
    ['state', instance.state],
    ['business key', instance.business_key],
    ['events', instance.version],
    ['started', instance.started_at],
    ['ended', instance.ended_at],
    ...instance.tokens.map((token) => ['waiting at', `${token.element_id}: ${token.reason}`]),
    ...instance.incidents.map((each) => ['incident', `${each.element_id}: ${each.message}`]),
    ['variables', stringifyJson(instance.variables)],
  ];
  printTable(rows.filter(([, value]) => value !== null));
}
