import { once } from 'node:events';
import { stringifyJson } from '@millrace/client';

/** Prints a JSON object whose first field is a list that is too long to hold in memory. */
export class JsonListPrinter {
  private count = 0;

  constructor(private readonly name: string) {}

  async add(item: object): Promise<void> {
    const before = this.count++ === 0 ? this.opening : ',';
    await write(`${before}\n${indent(stringifyJson(item, 2))}`);
  }

  /** `rest` are the object's other fields, of which there must be at least one. */
  async end(rest: object): Promise<void> {
    const before = this.count === 0 ? this.opening : '\n  ';
    await write(`${before}],${stringifyJson(rest, 2).slice(1)}\n`);
  }

  private get opening(): string {
    return `{\n  ${JSON.stringify(this.name)}: [`;
  }
}

async function write(text: string): Promise<void> {
  if (!process.stdout.write(text)) await once(process.stdout, 'drain');
}

function indent(json: string): string {
  return `    ${json.replaceAll('\n', '\n    ')}`;
}
