import { refuse, type Variables } from '@millrace/contracts';
import { LongNumber, parseJson, readDateTime } from '@millrace/feel';
import { z } from 'zod';
import { refuseIfTooManyValues } from '../operations/limits/parsed-size';
import { Refused, unwrap } from '../operations/refusals';
import { importVariables } from '../operations/variables';
import type { StoredFile } from './files';

const typedValue = z.object({
  type: z.string().nullish(),
  value: z.unknown().optional(),
  valueInfo: z
    .object({
      transient: z.boolean().nullish(),
      filename: z.string().nullish(),
      mimetype: z.string().nullish(),
      mimeType: z.string().nullish(),
      encoding: z.string().nullish(),
      serializationDataFormat: z.string().nullish(),
    })
    .nullish(),
});

type TypedValue = z.infer<typeof typedValue>;
type ValueInfo = NonNullable<TypedValue['valueInfo']>;

/** Returns plain JSON, or undefined if the value is not of the type. */
type Reader = (value: unknown, info: ValueInfo) => unknown;

const text: Reader = (value) => (typeof value === 'object' ? undefined : String(value));

const json: Reader = (value) => {
  try {
    return typeof value === 'string' ? parseJson(value) : value;
  } catch {
    return undefined;
  }
};

const number: Reader = (value) => {
  const read = json(value, {});
  return typeof read === 'number' || read instanceof LongNumber ? read : undefined;
};

const integer: Reader = (value) => {
  const read = number(value, {});
  return Number.isInteger(read) || /^-?\d+$/.test(String(read)) ? read : undefined;
};

const boolean: Reader = (value) => {
  const read = json(value, {});
  return typeof read === 'boolean' ? read : undefined;
};

const date: Reader = (value) => {
  const instant = typeof value === 'string' ? readDateTime(value) : null;
  return instant && instant.offset !== null ? { $feel: `@"${instant}"` } : undefined;
};

const file: Reader = (base64, info): StoredFile | undefined => {
  if (typeof base64 !== 'string' || !info.filename) return undefined;
  const { filename, encoding = null } = info;
  return {
    type: 'File',
    filename,
    mimeType: info.mimetype ?? info.mimeType ?? null,
    encoding,
    base64,
  };
};

const READERS = new Map<string, Reader>([
  ['', (value) => value],
  ['string', text],
  ['xml', text],
  ['bytes', text],
  ['boolean', boolean],
  ['short', integer],
  ['integer', integer],
  ['long', integer],
  ['double', number],
  ['date', date],
  ['json', json],
  ['file', file],
  [
    'object',
    (value, info) =>
      info.serializationDataFormat === 'application/json' ? json(value, info) : undefined,
  ],
]);

type Given = Record<string, unknown> | null | undefined;

/** Converts Camunda's `{name: {type, value, valueInfo}}` to the stored form. */
export function readVariables(given: Given): { persistent: Variables; transient: Variables } {
  const entries = Object.entries(given ?? {}).map(([name, entry]) => {
    const typed = typedValue.safeParse(entry).data;
    if (typed && (typed.value !== undefined || typed.type)) return [name, typed] as const;
    return invalid(name, 'Write it as {"value": …, "type": …}.');
  });
  const tooLarge = refuseIfTooManyValues(entries.flatMap(([, typed]) => jsonTextIn(typed) ?? []));
  if (tooLarge) throw new Refused(tooLarge);

  const persistent: [string, unknown][] = [];
  const transient: [string, unknown][] = [];
  for (const [name, typed] of entries) {
    (typed.valueInfo?.transient ? transient : persistent).push([name, readValue(name, typed)]);
  }
  return { persistent: store(persistent), transient: store(transient) };
}

/** For a request that does not support transient variables. */
export function readPersistentVariables(given: Given): Variables {
  const { persistent, transient } = readVariables(given);
  const [name] = Object.keys(transient);
  if (name === undefined) return persistent;
  return invalid(name, 'Only the completion of a task can carry a transient variable.');
}

/** The value, if it is a string that will be parsed. */
function jsonTextIn({ type, value }: TypedValue): string | undefined {
  const isParsed = type && READERS.get(type.toLowerCase()) !== text;
  return isParsed && typeof value === 'string' ? value : undefined;
}

function readValue(name: string, { type, value, valueInfo }: TypedValue): unknown {
  if (value === null || value === undefined) return null;
  const plain = READERS.get(type?.toLowerCase() ?? '')?.(value, valueInfo ?? {});
  if (plain !== undefined) return plain;
  const types = 'String, Boolean, Integer, Long, Double, Date, Json, File or Null';
  return invalid(name, `Its value cannot be read as ${type}. Send a valid ${types}.`);
}

function store(entries: [string, unknown][]): Variables {
  return unwrap(importVariables(Object.fromEntries(entries))) ?? {};
}

function invalid(name: string, message: string): never {
  throw new Refused(refuse('malformed', 'INVALID_VALUE', `Variable "${name}": ${message}`));
}
