import { parseJson, type Variables } from '@millrace/client';
import { isJsonObject } from '@millrace/contracts';
import { UsageError } from '../failure';
import { readInline } from '../read-text';
import type { VariableOptions } from './options';

/** `--var` wins over `--variables`. */
export async function readVariables(options: VariableOptions): Promise<Variables> {
  const text = await readInline(options.variables ?? '{}');
  const single = (options.var ?? []).map(([name, value]) => [name, jsonOrText(value)]);
  return { ...readObject(text), ...Object.fromEntries(single) };
}

function readObject(text: string): Variables {
  let value: unknown;
  try {
    value = parseJson(text);
  } catch (error) {
    const cause = (error as Error).message;
    throw new UsageError(
      `--variables is not JSON (${cause}). Put names and text in double quotes.`,
    );
  }
  if (isJsonObject(value)) return value;
  throw new UsageError('--variables must be a JSON object, such as {"total": 120}.');
}

export function jsonOrText(text: string): unknown {
  try {
    return parseJson(text);
  } catch {
    return text;
  }
}
