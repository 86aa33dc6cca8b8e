import { pipeline } from 'node:stream/promises';
import { type Client, type HistoryEvent, stringifyJson } from '@millrace/client';
import { Failure, UsageError } from '../failure';
import { withClient } from './connection';
import { printInstance } from './instances';
import type { ServerOptions } from './options';
import { JsonListPrinter } from '../json-list';
import { printTable, shorten } from '../output';

const ROWS_AT_ONCE = 10_000;

export interface HistoryOptions extends ServerOptions {
  atVersion?: number;
  xes?: boolean;
  process?: string;
}

export async function runHistory(id: string | undefined, options: HistoryOptions): Promise<void> {
  if (options.xes) return withClient(options, (client) => printXes(client, id, options.process));
  if (options.process !== undefined) throw new UsageError('--process goes with --xes.');
  if (id === undefined) throw new UsageError('Name an instance. "millrace instances" lists them.');

  await withClient(options, async (client) => {
    if (options.atVersion !== undefined) {
      return printInstance(
        await client.getInstance(id, { at_version: options.atVersion }),
        options,
      );
    }
    const events = client.listEvents(id, { limit: 1000 });
    await (options.json ? printAsJson(events) : printAsTable(events));
  });
}

async function printAsJson(events: AsyncIterable<HistoryEvent>): Promise<void> {
  const json = new JsonListPrinter('items');
  let total = 0;
  for await (const event of events) {
    await json.add(event);
    total++;
  }
  await json.end({ total });
}

/** A long history is printed in parts, each with columns of its own widths. */
async function printAsTable(events: AsyncIterable<HistoryEvent>): Promise<void> {
  let rows: (string | number)[][] = [['#', 'TIME', 'EVENT', 'ELEMENT', 'DETAILS']];
  for await (const event of events) {
    // A shortened string would keep the whole text in memory, and a copy does not.
    rows.push(structuredClone(toRow(event)));
    if (rows.length < ROWS_AT_ONCE) continue;
    printTable(rows);
    rows = [];
  }
  printTable(rows);
}

function toRow({ version, at, type, element_id, data }: HistoryEvent): (string | number)[] {
  const details = Object.entries(data).map(([name, value]) => `${name}=${stringifyJson(value)}`);
  return [version, at, type, element_id ?? '', shorten(details.join(' '), 80)];
}

async function printXes(client: Client, id?: string, processKey?: string): Promise<void> {
  // A filter that matches nothing gives an empty log, which would hide a typing error.
  if (id !== undefined) await client.getInstance(id);
  if (processKey !== undefined) await client.getProcess(processKey);
  const log = await client.exportXes({ instance_id: id, process_key: processKey });
  await pipeline(log, process.stdout, { end: false }).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw new Failure(`The log was interrupted (${error.message}).`);
  });
}
