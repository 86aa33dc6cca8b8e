import { parseJson, type Variables } from '@millrace/client';
import { formatFault } from '@millrace/contracts';
import { decodeText } from '@millrace/xml';
import { Failure, WrongUse } from '../failure';
import { readBytes } from './files';
import type { VariableOptions } from './options';

/** `--var` wins over `--variables`. */
export async function readVariables(options: VariableOptions): Promise<Variables> {
  const { variables = '{}' } = options;
  const text = variables.startsWith('@') ? await readText(variables.slice(1)) : variables;
  const single = (options.var ?? []).map(([name, value]) => [name, jsonOrText(value)]);
  return { ...readObject(text), ...Object.fromEntries(single) };
}

async function readText(path: string): Promise<string> {
  const text = decodeText(path, await readBytes(path));
  if (text.ok) return text.value;
  throw new Failure(text.problem.faults?.map(formatFault).join('\n') ?? text.problem.message);
}

function readObject(text: string): Variables {
  let value: unknown;
  try {
    value = parseJson(text);
  } catch (error) {
    const cause = (error as Error).message;
    throw new WrongUse(`--variables is not JSON (${cause}). Put names and text in double quotes.`);
  }
  if (Object.getPrototypeOf(value ?? []) === Object.prototype) return value as Variables;
  throw new WrongUse('--variables must be a JSON object, such as {"total": 120}.');
}

function jsonOrText(text: string): unknown {
  try {
    return parseJson(text);
  } catch {
    return text;
  }
}
