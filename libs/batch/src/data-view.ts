import {
  type BatchConfiguration,
  isJsonObject,
  type Json,
  limits,
  ok,
  refuse,
  type Result,
} from '@millrace/contracts';
import { truncate } from '@millrace/text';
import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex, utf8ToBytes } from '@noble/hashes/utils.js';

/** The stored value of a variable that the member can see, or undefined if there is none. */
export type ReadVariable = (name: string) => Json | undefined;

const MAX_DUE_DAYS = 365_000;

/**
 * The key that instances must have in common to share a cluster: the definition, the activity and
 * the values of the grouping variables. Groups are stored, so this format never changes.
 */
export function groupOf(
  definitionId: string,
  elementId: string,
  batch: BatchConfiguration,
  read: ReadVariable,
): string {
  const view = batch.groupBy.map((path) => valueAt(path, read));
  const group = canonical([definitionId, elementId, ...view]);
  return group.length <= limits.nameLength ? group : bytesToHex(sha256(utf8ToBytes(group)));
}

/** The number of days that the member may wait under a due-date rule. Undefined for other rules. */
export function dueDaysOf(
  { rule }: BatchConfiguration,
  read: ReadVariable,
): Result<number | undefined> {
  if (rule?.type !== 'dueDate') return ok(undefined);
  const days = valueAt(rule.variable, read);
  if (typeof days === 'number' && Number.isInteger(days) && Math.abs(days) <= MAX_DUE_DAYS) {
    return ok(days);
  }
  return refuse(
    'unprocessable',
    'INVALID_DUE_DATE',
    `The batch rule takes its due date from "${rule.variable}", which is ` +
      `${truncate(JSON.stringify(days), 80)}. Set it to a whole number of days.`,
  );
}

/** A variable whose own name contains dots wins over a path. An unset value is null. */
function valueAt(path: string, read: ReadVariable): Json {
  const whole = read(path);
  if (whole !== undefined) return whole;
  const [name = '', ...fields] = path.split('.');
  return fields.reduce(fieldOf, read(name) ?? null);
}

function fieldOf(value: Json, name: string): Json {
  if (!isJsonObject(value)) return null;
  const fields = isJsonObject(value.$object) ? value.$object : value;
  return Object.hasOwn(fields, name) ? (fields[name] ?? null) : null;
}

/** JSON in which the order of an object's fields makes no difference. */
function canonical(value: Json): string {
  if (Array.isArray(value)) return `[${value.map(canonical).join(',')}]`;
  if (!isJsonObject(value)) return JSON.stringify(value);
  const fields = Object.keys(value)
    .sort()
    .map((name) => `${JSON.stringify(name)}:${canonical(value[name] ?? null)}`);
  return `{${fields.join(',')}}`;
}
