/** The initial values that Activiti and Flowable give data objects. */
import type { Json, Variables } from '@millrace/contracts';
import { importJson, parseJson } from '@millrace/feel';
import { parseBoolean } from '@millrace/xml';
import { localId } from './definitions';
import type { Reader } from './reader';

/** The values of the data objects directly in a process or sub-process, by name. */
export function readInitialValues(reader: Reader): Variables {
  const entries = reader.children('dataObject').flatMap((object) => {
    const text = reader.extension('camunda', 'value', object)?.text.trim();
    const name = reader.attribute('name', object) ?? reader.attribute('id', object);
    if (!text || name === undefined) return [];
    const type = localId(reader.attribute('itemSubjectRef', object) ?? 'string');
    const value = valueOf(type, text);
    if (value !== undefined) return [[name, value] as const];
    reader.ignores(
      `"${name}" gets no initial value, because that is no ${type}. Correct it.`,
      object,
    );
    return [];
  });
  return Object.fromEntries(entries);
}

function valueOf(type: string, text: string): Json | undefined {
  switch (type.toLowerCase()) {
    case 'boolean':
      return parseBoolean(text);
    case 'int':
    case 'integer':
    case 'long':
    case 'double':
      return /^-?\d/.test(text) ? fromJsonText(text) : undefined;
    case 'json':
      return fromJsonText(text);
    case 'datetime':
      return fromJsonText(JSON.stringify({ $feel: `@${JSON.stringify(text)}` }));
    default:
      return text;
  }
}

function fromJsonText(text: string): Json | undefined {
  try {
    const imported = importJson(parseJson(text));
    return imported.ok ? imported.value : undefined;
  } catch {
    return undefined;
  }
}
