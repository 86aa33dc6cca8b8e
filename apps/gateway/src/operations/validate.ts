import { isJsonObject, isName, ok, refuse, type Result } from '@millrace/contracts';
import { LongNumber } from '@millrace/feel';
import { z } from 'zod';
import { invalidRequest, Refused } from './refusals';

const MAX_ISSUES = 10;
/** Input with more values is checked only up to its first fault, since each fault takes memory. */
const MAX_FULLY_CHECKED_VALUES = 10_000;
const STOP_AT_FIRST_FAULT = { abortEarly: true } as z.core.ParseContext<z.core.$ZodIssue>;

/** Text that is not a valid name cannot be stored, so nothing has it as its id. */
export function validateId(given: string): string {
  if (isName(given)) return given;
  throw new Refused(refuse('notFound', 'NOT_FOUND', 'Nothing has such an id.'));
}

export function validate<T>(schema: z.ZodType<T>, given: unknown, where: string): Result<T> {
  const input = normalizeFields(schema, given);
  const parsed = schema.safeParse(input, STOP_AT_FIRST_FAULT);
  if (parsed.success) return ok(parsed.data);
  const { issues } = (hasFewValues(input) && schema.safeParse(input).error) || parsed.error;
  const messages = issues.slice(0, MAX_ISSUES).map(({ path, message }) => {
    const field = z.core.toDotPath(path);
    return field ? `${field}: ${message}` : message;
  });
  return invalidRequest(`${where} is not valid. ${messages.join('; ')}.`);
}

function hasFewValues(root: unknown): boolean {
  const seen = [root];
  for (const value of seen) {
    if (typeof value !== 'object' || value === null) continue;
    const children: unknown[] = Array.isArray(value) ? value : Object.values(value);
    if (seen.length + children.length > MAX_FULLY_CHECKED_VALUES) return false;
    seen.push(...children);
  }
  return true;
}

/**
 * Removes a null field where the schema does not accept null, because many languages write a missing
 * value that way. Turns a long number into its digits where the schema does so with other numbers,
 * as it does for a business key.
 */
function normalizeFields(schema: z.ZodType, given: unknown): unknown {
  if (!(schema instanceof z.ZodObject) || !isJsonObject(given)) return given;
  const fields = Object.entries<unknown>(given);
  if (!fields.some(([, value]) => value === null || value instanceof LongNumber)) return given;

  const shape = new Map(Object.entries<z.ZodType>(schema.shape));
  const read = (name: string, sample: unknown): unknown => shape.get(name)?.safeParse(sample).data;
  const normalized = fields.flatMap(([name, value]) => {
    if (value === null && read(name, null) !== null) return [];
    const isKey = value instanceof LongNumber && read(name, 1) === '1';
    return [[name, isKey ? String(value) : value]];
  });
  return Object.fromEntries(normalized);
}
