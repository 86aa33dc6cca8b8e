import { z } from 'zod';
import { isJsonObject } from '../json';
import { isName, limits } from '../limits';

const UNUSABLE = `must be at most ${limits.nameLength} characters of well-formed text without NUL`;

/** A name, key or id that a user chooses. */
export const name = z.string().min(1).refine(isName, UNUSABLE);

/** A business or correlation key. A number stands for its digits. */
export const key = z.union([z.string().refine(isName, UNUSABLE), z.number().transform(String)]);

export const orgId = z
  .string()
  .regex(/^[\w-]{1,64}$/, 'must be 1 to 64 letters, digits, hyphens or underscores');

export const time = z.string().meta({ description: 'ISO 8601 with an offset' });

export const duration = z.string().meta({ description: 'An ISO 8601 duration, such as PT30M' });

const YEAR_MS = 366 * 24 * 60 * 60 * 1000;
export const milliseconds = z.number().int().min(0).max(YEAR_MS);

/** Not `z.record`, which copies the object and leaves out a key named `__proto__`. */
export const values = z
  .custom<Record<string, unknown>>(isJsonObject, 'must be an object')
  .meta({ type: 'object' });

const namedValue = z.object({
  name: z.string().min(1),
  value: z.unknown().optional(),
  value_type: z.string().nullish(),
});

export const variablesIn = z
  .union([z.array(namedValue), values], 'must be an object, or a list of {name, value}')
  .meta({
    description: 'An object, or a list of {name, value}. {"$feel": "…"} is a typed literal',
  });

export type VariablesIn = z.infer<typeof variablesIn>;

/** Unknown fields are refused: a misspelt one would otherwise lose its data in silence. */
export function body<Shape extends z.ZodRawShape>(
  shape: Shape,
): z.ZodObject<Shape & { org_id: z.ZodOptional<typeof orgId> }, z.core.$strict> {
  return z.strictObject({ ...shape, org_id: orgId.optional() });
}

export const emptyBody = body({});

/** Versions of instances and of definitions are PostgreSQL's integers. */
const LAST_VERSION = 2 ** 31 - 1;
export const version = z.number().int().min(1).max(LAST_VERSION);
export const versionInQuery = z.coerce.number<number>().int().min(1).max(LAST_VERSION);

export const flag = z.union([z.boolean(), z.stringbool()]);

export const page = z.object({
  limit: z.coerce.number<number>().int().min(1).max(limits.bulkItems).default(100),
  cursor: z.string().max(600).optional(),
  order: z.enum(['asc', 'desc']).default('asc'),
});

export type Page = z.infer<typeof page>;

export interface List<Item> {
  items: Item[];
  total: number;
  next_cursor: string | null;
}

export function listOf<Item>(item: z.ZodType<Item>): z.ZodType<List<Item>> {
  return z.object({ items: z.array(item), total: z.number(), next_cursor: z.string().nullable() });
}

export const fault = z.object({
  resource: z.string().optional(),
  element_id: z.string().optional(),
  line: z.number().optional(),
  message: z.string(),
});

export const problemDetails = z
  .object({
    status: z.number(),
    code: z.string(),
    title: z.string(),
    detail: z.string(),
    errors: z.array(fault).optional(),
  })
  .meta({ id: 'Problem' });

export type ApiFault = z.infer<typeof fault>;
export type ProblemDetails = z.infer<typeof problemDetails>;
