import { ExactNumber, parseJson, type Variables } from '@millrace/client';

/** A variable as it is typed into a form. */
export interface Entry {
  name: string;
  text: string;
}

export type Reading = { ok: true; value: unknown; kind: string } | { ok: false; message: string };

export function kindOf(value: unknown): string {
  if (value === null || value === undefined) return 'null';
  if (value instanceof ExactNumber) return 'number';
  if (Array.isArray(value)) return 'list';
  return typeof value === 'string' ? 'text' : typeof value;
}

/** JSON if it is JSON, a FEEL literal after `=`, and otherwise text. */
export function readValue(text: string): Reading {
  const trimmed = text.trim();
  if (trimmed.startsWith('=')) {
    return { ok: true, value: { $feel: trimmed.slice(1) }, kind: 'FEEL' };
  }
  try {
    const value = parseJson(trimmed);
    return { ok: true, value, kind: kindOf(value) };
  } catch (error) {
    if (!/^["[{]/.test(trimmed)) return { ok: true, value: text, kind: 'text' };
    return { ok: false, message: error instanceof Error ? error.message : String(error) };
  }
}

const TEMPORAL = /^(\d{4}-\d\d-\d\d(T\d\S*)?|\d\d:\d\d:\d\d\S*|-?PT?\d[\d.YMDTHS]*[YMDHS])$/;

/** The first string in a value that looks like a date, time or duration as the API writes them. */
export function temporalTextIn(value: unknown): string | undefined {
  if (typeof value === 'string') return TEMPORAL.test(value) ? value : undefined;
  if (typeof value !== 'object' || value === null) return undefined;
  return Object.values(value).map(temporalTextIn).find(Boolean);
}

export function valueOf({ name, text }: Entry): unknown {
  const reading = readValue(text);
  if (reading.ok) return reading.value;
  throw new Error(`The value of "${name}" begins as JSON but is not valid: ${reading.message}`);
}

/** Throws an error for the user rather than drop anything that was typed. */
export function toVariables(entries: Entry[]): Variables {
  const variables = new Map<string, unknown>();
  for (const { name: typed, text } of entries) {
    const name = typed.trim();
    if (name === '' && text === '') continue;
    if (name === '') throw new Error('A variable has a value but no name.');
    if (variables.has(name)) throw new Error(`There are two variables named "${name}".`);
    variables.set(name, valueOf({ name, text }));
  }
  return Object.fromEntries(variables);
}
