import { type Client, type Operation, type OperationFailure, parseJson } from '@millrace/client';
import { isJsonObject } from '@millrace/contracts';
import { Failure, UsageError } from '../failure';
import { counted, printJson, printTable } from '../output';
import { ProgressBar } from '../progress';
import { readInline } from '../read-text';
import { withClient } from './connection';
import type { FilterOptions } from './filter-options';
import type { ServerOptions, VariableOptions } from './options';
import { toFilter } from './search';
import { readVariables } from './variables';
import { confirm } from './confirm';

export interface OperateOptions extends ServerOptions, FilterOptions, VariableOptions {
  parameters?: string;
  terminate?: string[];
  activate?: string[];
  reason?: string;
  dryRun?: boolean;
  yes?: boolean;
  wait: boolean;
}

export interface OperationsOptions extends ServerOptions {
  cancel?: boolean;
  wait?: boolean;
}

const PRINTED_FAILURES = 20;
const LISTED_OPERATIONS = 50;

export async function runOperate(
  action: Operation['action'],
  options: OperateOptions,
): Promise<void> {
  const body = { action, filter: toFilter(options), parameters: await readParameters(options) };
  await withClient(options, async (client) => {
    if (options.dryRun || !options.yes) {
      const { total } = await client.createOperation({ ...body, dry_run: true });
      const selected = `The filter selects ${counted(total, 'instance')}.`;
      if (options.dryRun) return options.json ? printJson({ total }) : console.log(selected);
      if (total > 0) await confirm(`${selected} Run "${action}" on them?`);
    }
    const { id } = await client.createOperation(body);
    if (!options.wait) return report(client, await client.getOperation(id), options);
    console.error(`Operation ${id} was accepted. It goes on if you stop this command.`);
    await report(client, await waitFor(client, id), options);
  });
}

export function runOperations(id: string | undefined, options: OperationsOptions): Promise<void> {
  if (id === undefined && (options.cancel ?? options.wait)) {
    throw new UsageError('--cancel and --wait need the id of an operation.');
  }
  return withClient(options, async (client) => {
    if (id === undefined) return list(client, options);
    const operation = await (options.cancel ? client.cancelOperation(id) : client.getOperation(id));
    await report(client, options.wait ? await waitFor(client, id) : operation, options);
  });
}

/** The flags add to `--parameters`. The server refuses those that the action does not take. */
async function readParameters(options: OperateOptions): Promise<Record<string, unknown>> {
  const given = readObject(await readInline(options.parameters ?? '{}'));
  const toElements = (ids?: string[]): object[] | undefined =>
    ids?.map((element_id) => ({ element_id }));
  const flags = {
    variables: (options.variables ?? options.var) && (await readVariables(options)),
    terminate: toElements(options.terminate),
    activate: toElements(options.activate),
    reason: options.reason,
  };
  return { ...given, ...Object.fromEntries(Object.entries(flags).filter(([, value]) => value)) };
}

function readObject(text: string): Record<string, unknown> {
  let value: unknown;
  try {
    value = parseJson(text);
  } catch (error) {
    throw new UsageError(`--parameters is not JSON (${(error as Error).message}).`);
  }
  if (isJsonObject(value)) return value;
  throw new UsageError('--parameters must be a JSON object, such as {"definition_id": "…"}.');
}

async function waitFor(client: Client, id: string): Promise<Operation> {
  const bar = new ProgressBar();
  const onProgress = ({ succeeded, failed, total }: Operation): void => {
    if (succeeded + failed > 0) bar.show((succeeded + failed) / total);
  };
  return client.waitForOperation(id, { onProgress }).finally(() => bar.clear());
}

async function list(client: Client, options: ServerOptions): Promise<void> {
  const { items, total } = await client.listOperations({ order: 'desc', limit: LISTED_OPERATIONS });
  if (options.json) return printJson({ items, total });
  if (total === 0) return console.error('No operations.');
  const rows = items.map((each) => {
    const { id, action, state, succeeded, failed, created_at } = each;
    return [id, action, state, each.total, succeeded, failed, created_at];
  });
  printTable([['ID', 'ACTION', 'STATE', 'TOTAL', 'SUCCEEDED', 'FAILED', 'ACCEPTED'], ...rows]);
}

async function report(client: Client, operation: Operation, options: ServerOptions): Promise<void> {
  const { id, action, state, total, succeeded, failed, warned } = operation;
  const read = async (kind: 'failure' | 'warning', count: number): Promise<OperationFailure[]> => {
    if (count === 0) return [];
    const listing = client.listOperationFailures(id, {
      kind,
      limit: options.json ? 1000 : PRINTED_FAILURES,
    });
    return options.json ? listing.all() : (await listing).items;
  };
  const failures = await read('failure', failed);
  const warnings = await read('warning', warned);
  if (options.json) {
    printJson({ ...operation, failures, warnings });
  } else {
    console.log(
      `${id} (${action}) is ${state}: ${succeeded} of ${total} succeeded, ${failed} failed.`,
    );
    const notes = [...failures, ...warnings];
    printTable(notes.map(({ instance_id, code, message }) => [instance_id, code, message]));
    if (failed + warned > notes.length) {
      console.log(`…and ${failed + warned - notes.length} more; --json has them all.`);
    }
  }
  if (failed > 0) throw new Failure(`${counted(failed, 'instance')} refused the action.`);
}
